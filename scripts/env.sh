# shellcheck shell=bash
# Source this in bash, after scripts/setup, to build the nodes with cargo and run them by hand.
#
#   SIDESTEP_RUNTIME   where scripts/setup installs; .runtime in the checkout by default
#   SIDESTEP_PROFILE   cargo's profile; release by default

SIDESTEP_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
export SIDESTEP_ROOT
export SIDESTEP_RUNTIME=${SIDESTEP_RUNTIME:-$SIDESTEP_ROOT/.runtime}
export SIDESTEP_PROFILE=${SIDESTEP_PROFILE:-release}
export SIDESTEP_BIN=${CARGO_TARGET_DIR:-$SIDESTEP_ROOT/target}/${SIDESTEP_PROFILE/#dev/debug}

# Puts a folder first on a search path, unless it is there: r2r rebuilds when a path changes.
sidestep_prepend() {
    case ":${!1:-}:" in
        *":$2:"*) ;;
        *) export "$1=$2${!1:+:${!1}}" ;;
    esac
}

# A sourced ROS 2 always wins over the embedded one.
if [[ -z ${ROS_DISTRO:-} || -z ${AMENT_PREFIX_PATH:-} || ${SIDESTEP_ROS:-} == embedded ]]; then
    export SIDESTEP_ROS=embedded ROS_DISTRO=jazzy ROS_VERSION=2
    export SIDESTEP_VENV=$SIDESTEP_RUNTIME/ros
    sidestep_prepend AMENT_PREFIX_PATH "$SIDESTEP_VENV"
    sidestep_prepend CMAKE_PREFIX_PATH "$SIDESTEP_VENV"
    for folder in "$SIDESTEP_VENV"/lib/python3*/site-packages/ros_*.libs "$SIDESTEP_VENV/lib"; do
        [[ ! -d $folder ]] || sidestep_prepend LD_LIBRARY_PATH "$folder"
    done
    # Or else the wheels restart every Python with that path in a random order.
    export _ROS_WHEELS_BOOTSTRAP_COMPLETE=1
else
    export SIDESTEP_ROS=$ROS_DISTRO
    export SIDESTEP_VENV=$SIDESTEP_RUNTIME/python-$ROS_DISTRO
fi

# The folder is named after what it holds, because r2r notices a new path but not a new message.
SIDESTEP_INTERFACES=$SIDESTEP_RUNTIME/interfaces-$SIDESTEP_ROS-$(
    LC_ALL=C
    grep -hv '^#' "$SIDESTEP_ROOT"/{action/*,msg/*,scripts/stand-ins/*/*/*} | cksum | cut -d' ' -f1
)
export SIDESTEP_INTERFACES
sidestep_prepend AMENT_PREFIX_PATH "$SIDESTEP_INTERFACES"
sidestep_prepend LD_LIBRARY_PATH "$SIDESTEP_INTERFACES/lib"
sidestep_prepend PYTHONPATH "$SIDESTEP_INTERFACES/python"
sidestep_prepend PYTHONPATH "$SIDESTEP_ROOT/launch"
sidestep_prepend PATH "$SIDESTEP_VENV/bin"
sidestep_prepend PATH "$SIDESTEP_BIN"
[[ ! -d $HOME/.cargo/bin ]] || sidestep_prepend PATH "$HOME/.cargo/bin"

IDL_PACKAGE_FILTER=$(paste -sd';' "$SIDESTEP_ROOT/src/nodes/interfaces.txt")
export IDL_PACKAGE_FILTER
unset folder

# Runs a cargo command on the whole workspace. One selection and one profile mean one build.
sidestep_cargo() {
    (cd "$SIDESTEP_ROOT" && cargo "$1" --workspace --profile "$SIDESTEP_PROFILE" "${@:2}")
}
