# What the vehicle is to do until the next command. Always finite.

# The header of the State that this answers.
std_msgs/Header header
# State.time of that state, in s.
float64 answers

# Whether the vehicle is to be armed: from the request to start until the flight is done.
bool arm
# Nominal thrust of all four motors, in N. Zero turns the motors off.
float64 thrust
# In N m, in the body frame.
geometry_msgs/Vector3 torque
# In rad/s, in the body frame.
geometry_msgs/Vector3 body_rates

# For a vehicle that closes its own position loop, in the world frame: m, m/s, m/s^2 and rad.
geometry_msgs/Point reference_position
geometry_msgs/Vector3 reference_velocity
geometry_msgs/Vector3 reference_acceleration
float64 reference_yaw

# With `command: onboard`, the packets of 30 bytes that the vehicle is sent in place of the above.
uint8[] onboard_packets
