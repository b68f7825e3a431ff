# One body to keep the distance from. Fields of the other shapes are ignored.

uint8 SPHERE=0
uint8 BOX=1
uint8 CYLINDER=2
uint8 CLOUD=3
uint8 MESH=4
uint8 BOXES=5
uint8 CYLINDERS=6

uint8 shape
# The centre, or the origin of `points`, in m.
geometry_msgs/Point position
# In m/s.
geometry_msgs/Vector3 velocity
# When the body is at `position`. Zero means at the start of the `follow` phase on `obstacles`,
# and on the message's arrival on `live_obstacles`.
builtin_interfaces/Time stamp

# SPHERE and CYLINDER, in m. CLOUD: of the ball that each point stands for; may be zero.
# MESH, BOXES and CYLINDERS: what each is grown by on all sides; may be zero.
float64 radius
# CYLINDER, which is upright, in m.
float64 height
# BOX, along x, y and z, in m.
geometry_msgs/Vector3 size
# Each point or solid in turn. Places are x, y and z in m from `position`, and a rotation is the
# x, y, z and w of a unit quaternion, about the solid's own centre.
# CLOUD, 3 numbers each: a point.
# MESH, 9 each: the corners of a triangle, which has two sides and no inside.
# BOXES, 10 each: the centre, the lengths along x, y and z, and the rotation.
# CYLINDERS, 9 each: the centre, the radius, the height along z, and the rotation.
float32[] points
