# One row of a Crazyswarm2 trajectory file.

# In s.
float64 duration
# Coefficients from the constant term up, giving m.
float64[8] x
float64[8] y
float64[8] z
