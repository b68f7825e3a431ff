# For Crazyswarm2: one Crazyflie 2.1, set up for Sidestep's crazyswarm_bridge.
# Change the URI, the position and the motion capture to yours. With another airframe the bridge
# prints the gains to use in place of these.
fileversion: 3

robots:
  cf231:
    enabled: true
    uri: radio://0/80/2M/E7E7E7E7E7     # udp://127.0.0.1:19850 for `sidestep vehicle`
    initial_position: [0.0, -0.2, 0.0]  # m
    type: cf21

robot_types:
  cf21:
    motion_capture:
      tracking: librigidbodytracker     # or vendor
      marker: default_single_marker
      dynamics: default
    big_quad: false
    battery:
      voltage_warning: 3.8              # V
      voltage_critical: 3.7             # V

all:
  reference_frame: world
  firmware_logging:
    enabled: true
    default_topics:
      status:
        frequency: 1                    # Hz
      scan:                             # the Multi-ranger deck; without one, drop this and `pose`
        frequency: 10                   # Hz
      pose:                             # puts the scan's frame on /tf
        frequency: 20                   # Hz
    custom_topics:
      sidestep_motion:
        frequency: 100                  # Hz
        vars: [stateEstimateZ.x, stateEstimateZ.y, stateEstimateZ.z,
               stateEstimateZ.vx, stateEstimateZ.vy, stateEstimateZ.vz,
               stateEstimateZ.rateRoll, stateEstimateZ.ratePitch, ctrltarget.yaw]
      sidestep_attitude:
        frequency: 100                  # Hz
        vars: [stateEstimate.qw, stateEstimate.qx, stateEstimate.qy, stateEstimate.qz,
               stateEstimateZ.rateYaw]
      sidestep_health:
        frequency: 10                   # Hz
        vars: [pm.vbat, supervisor.info, kalman.varPX, kalman.varPY, kalman.varPZ]
  firmware_params:
    stabilizer:
      estimator: 2                      # Kalman
      controller: 1                     # PID: the only one that follows body rates
    flightmode:                         # 0 reads cmd_vel_legacy as rates, 1 as angles
      stabModeRoll: 0
      stabModePitch: 0
      stabModeYaw: 0
    pid_rate:                           # the firmware's own, which the pilot's model assumes
      roll_kp: 250.0
      roll_ki: 500.0
      roll_kd: 2.5
      pitch_kp: 250.0
      pitch_ki: 500.0
      pitch_kd: 2.5
    velCtlPid:                          # before 2026.08 these wind up, and the firmware's hold sinks
      vxKi: 0.0
      vyKi: 0.0
      vzKi: 0.0
    locSrv:                             # trust motion capture's position more than its attitude
      extPosStdDev: 0.001               # m
      extQuatStdDev: 0.05               # rad
    kalman:                             # drag over mass, in 1/s; firmware before 2026 lacks these
      dragB_x: 0.392
      dragB_y: 0.392
  broadcasts:
    num_repeats: 15
    delay_between_repeats_ms: 1
