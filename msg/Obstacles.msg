# A set of obstacles. It replaces the last set on the same topic.

# frame_id is the world frame, or empty.
std_msgs/Header header
Obstacle[] obstacles
# Why the set may be incomplete, such as a silent sensor. The vehicle then holds, and later lands.
# Empty when all is well.
string blind
