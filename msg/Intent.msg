# Where a vehicle means to go. Its controller sends this to the other vehicles' controllers.

# Values of `precedence`. Of two vehicles that are in each other's way, the one with the lesser
# value yields. Among equals it is the later one in the scenario.
uint8 PARKED=0
uint8 UNDERWAY=1
uint8 COMMITTED=2

# When the vehicle is at the first of the points, and the world frame.
std_msgs/Header header
# Where it expects to be, in m.
geometry_msgs/Point[] points
# The time from each point to the next, in s.
float64 step

# Whether it means to hover at `goal`, in m.
bool has_goal
geometry_msgs/Point goal

uint8 precedence
