# What the link delivers of the vehicle. The controller answers each one with a Command.

# When the bridge received it, and the world frame.
std_msgs/Header header
# When it was sampled, in s on the vehicle's clock.
float64 time

# In m, in the world frame.
geometry_msgs/Point position
# In m/s, in the world frame.
geometry_msgs/Vector3 velocity
# From the body to the world.
geometry_msgs/Quaternion attitude
# In rad/s, in the body frame.
geometry_msgs/Vector3 body_rates

# Command.answers of the command that the vehicle was obeying at `time`. NaN if it echoed none.
float64 answered
# The nominal thrust, in N, that holds a vehicle which is handed over in the air. Otherwise NaN.
float64 hover_thrust
# In V. NaN if the vehicle does not report it.
float64 battery
# Whether the position source has gone silent, or the estimator doubts itself.
bool position_lost

# With `command: onboard`, the word in which the vehicle says what it is doing. Otherwise empty.
uint32[<=1] onboard_report
