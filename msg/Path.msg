# A path to fly, as a scenario's `path` describes it. Fields of the other types are ignored.

uint8 WAYPOINTS=0
uint8 PARAMETRIC=1
uint8 POLYNOMIAL=2
uint8 SETPOINTS=3

# frame_id is the world frame, or empty.
std_msgs/Header header
uint8 type
# In m/s. Zero takes the scenario's.
float64 speed

# WAYPOINTS and SETPOINTS, in m.
geometry_msgs/Point[] points
# WAYPOINTS: whether the last point leads back to the first.
bool closed
# SETPOINTS: the time on each, in s.
float64 hold

# PARAMETRIC: expressions in s and t, in m, and the range of s.
string x
string y
string z
float64 s_start
float64 s_end

# POLYNOMIAL: the pieces, and where their origin is, in m.
PolynomialPiece[] pieces
geometry_msgs/Point position
