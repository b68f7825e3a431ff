# The controller's view of the flight.

# The values of `phase`.
string PHASE_IDLE="idle"
string PHASE_TAKEOFF="takeoff"
string PHASE_JOIN="join"
string PHASE_FOLLOW="follow"
string PHASE_HOLD="hold"
string PHASE_LAND="land"
string PHASE_DONE="done"

# The values of `reason`, and of the bridges' `fault` topic. docs/troubleshooting.md explains each.
# Later releases may add more.
string REASON_NONE=""
string REASON_REQUESTED="requested"
string REASON_STOPPED="stopped"
string REASON_NO_PATH="no_path"
string REASON_BLOCKED="blocked"
string REASON_PATH_TOO_FAST="path_too_fast"
string REASON_START_TOO_CLOSE="start_too_close"
string REASON_BELOW_FLOOR="below_floor"
string REASON_DELAY_TOO_LONG="delay_too_long"
string REASON_STATE_TOO_SLOW="state_too_slow"
string REASON_NO_LIFT="no_lift"
string REASON_LATE_STATE="late_state"
string REASON_LATE_COMMAND="late_command"
string REASON_UPLINK_LOST="uplink_lost"
string REASON_POSITION_LOST="position_lost"
string REASON_POSITION_JUMP="position_jump"
string REASON_LOW_BATTERY="low_battery"
string REASON_EXCESS_TILT="excess_tilt"
string REASON_OUTSIDE_FENCE="outside_fence"
string REASON_BLIND="blind"
string REASON_LAW_FAILED="law_failed"
string REASON_POSITION_FROZEN="position_frozen"
string REASON_ATTITUDE_MISMATCH="attitude_mismatch"
string REASON_POSITION_MISMATCH="position_mismatch"
string REASON_PATH_UNDEFINED="path_undefined"
string REASON_TIMED_OUT="timed_out"
string REASON_NOT_ARMED="not_armed"
string REASON_UNKNOWN_FAULT="unknown_fault"
string REASON_WAITING_FOR_TEAM="waiting_for_team"
string REASON_SEARCH_TIMED_OUT="search_timed_out"
string REASON_TOO_MANY_MOVERS="too_many_movers"
string REASON_NO_COMMAND="no_command"
string REASON_BAD_COMMAND="bad_command"

# `outcome` is this, or one of the reasons.
string OUTCOME_COMPLETED="completed"

std_msgs/Header header

# One of the PHASE_ constants.
string phase
# What makes the flight wait, hold or land early: one of the REASON_ constants.
string reason
# Once the phase is done: OUTCOME_COMPLETED, or the reason that ended the flight. Until then empty.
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

# With a commanded path: whether the vehicle flies something other than `cmd_vel` asks, because of
# an obstacle, the fence, the floor or a speed limit. `field` has the velocity that it flies.
bool command_changed
