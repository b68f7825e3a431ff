# The controller's view of the flight.

std_msgs/Header header

# idle, takeoff, join, follow, hold, land or done.
string phase
# The name of what makes the flight wait, hold or land early. Otherwise empty.
string reason
# Once the phase is done: completed, or the name of what ended the flight.
string outcome
# The phase and the reason in words.
string description

# Since the start of the `follow` phase, in s.
float64 path_time
# 1 for a whole open path, and for each lap.
float64 progress
# The estimated position, in m.
geometry_msgs/Point position
# The point of the path that leads the vehicle, in m.
geometry_msgs/Point target
# The velocity that guidance asks for, in m/s.
geometry_msgs/Vector3 field

# To the nearest obstacle, in m. Infinite when none is near.
float64 clearance
# What the pilot adds to the safety distance for its own errors, in m.
float64 margin
# Whether an obstacle, the fence or the floor changed the command.
bool filter_active
# Whether the vehicle has left the path to go round something.
bool detouring
# Whether the vehicle is too close to an obstacle, and backing out.
bool recovering

# The measured loop delay, in s.
float64 delay
# The measured share of states that are lost.
float64 loss
# True thrust over nominal thrust, as estimated.
float64 thrust_gain

# How many paths and goals the controller has taken, and how many it has refused.
uint32 paths_accepted
uint32 paths_refused
# Why it refused the last of those.
string path_refusal
