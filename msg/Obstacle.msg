# One body to keep the distance from. Fields of the other shapes are ignored.

uint8 SPHERE=0
uint8 BOX=1
uint8 CYLINDER=2
uint8 CLOUD=3

uint8 shape
# The centre, or a cloud's origin, in m.
geometry_msgs/Point position
# In m/s.
geometry_msgs/Vector3 velocity
# When the body is at `position`. Zero means at the start of the `follow` phase on `obstacles`,
# and on the message's arrival on `live_obstacles`.
builtin_interfaces/Time stamp

# SPHERE and CYLINDER, in m. CLOUD: of the ball that each point stands for; may be zero.
float64 radius
# CYLINDER, which is upright, in m.
float64 height
# BOX, along x, y and z, in m.
geometry_msgs/Vector3 size
# CLOUD: x, y and z of each point in turn, in m from `position`.
float32[] points
