// A Gazebo system that keeps the physics in step with Sidestep's virtual Crazyflies.
//
// Before each step it sends every vehicle its state, and waits for its rotor speeds. The motors,
// the IMU, the camera and the physics are Gazebo's own systems. engine.rs is the other end of a
// vehicle's socket, and server.rs that of standard input, which is a socket too.

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstring>
#include <deque>
#include <limits>
#include <mutex>
#include <thread>
#include <utility>

#include <gz/msgs/imu.pb.h>
#include <gz/msgs/pointcloud_packed.pb.h>

#include <gz/plugin/Register.hh>
#include <gz/sim/Link.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/System.hh>
#include <gz/sim/components/Actuators.hh>
#include <gz/sim/components/ContactSensorData.hh>
#include <gz/sim/components/LinearVelocity.hh>
#include <gz/sim/components/Model.hh>
#include <gz/sim/components/Name.hh>
#include <gz/sim/components/Wind.hh>
#include <gz/transport/Node.hh>

namespace sidestep {
namespace {

namespace components = gz::sim::components;
using gz::math::Pose3d;
using gz::math::Vector3d;
using gz::sim::Entity;
using Manager = gz::sim::EntityComponentManager;

// To a vehicle. All is in SI units, and in the world frame but for the IMU's two readings.
struct State {
    double time, position[3], attitude[4], velocity[3], rates[3], gyro[3], accelerometer[3];
    double is_supported, has_contact;
};

// From a vehicle. The force, the torque and the pose are those of an injected fault.
struct Command {
    double rotor_speeds[4], wind[3], force[3], torque[3];
    double has_pose, position[3], attitude[4];
};

// To the parent: the time alone where `vehicle` is negative, and else a camera's points follow.
struct GazeboReport {
    double vehicle, time, width, height;
};

constexpr int kStepsPerClockReport = 10;
// Gazebo has made its sensors and filled its components after this many steps.
constexpr int kStartingSteps = 4;
// Where an obstacle waits until it appears, in m.
constexpr double kOffstage = -1000;
// A contact whose normal is at least this upright can bear a vehicle.
constexpr double kUpright = 0.9;

[[noreturn]] void Fail(const std::string &cause) {
    std::fprintf(stderr, "sidestep::Lockstep: %s\n", cause.c_str());
    std::_Exit(1);
}

bool Receive(int socket, void *data, size_t size) {
    for (auto *next = static_cast<char *>(data); size > 0;) {
        const ssize_t count = recv(socket, next, size, 0);
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) return false;
        next += count, size -= count;
    }
    return true;
}

bool Send(int socket, const void *data, size_t size) {
    for (auto *next = static_cast<const char *>(data); size > 0;) {
        const ssize_t count = send(socket, next, size, MSG_NOSIGNAL);
        if (count < 0 && errno == EINTR) continue;
        if (count <= 0) return false;
        next += count, size -= count;
    }
    return true;
}

template <typename Xyz>
void Put(double *to, const Xyz &vector) {
    to[0] = vector.x(), to[1] = vector.y(), to[2] = vector.z();
}

void Put(double *to, const Vector3d &vector) {
    to[0] = vector.X(), to[1] = vector.Y(), to[2] = vector.Z();
}

Vector3d VectorOf(const double *values) { return {values[0], values[1], values[2]}; }

double Seconds(const gz::msgs::Time &time) { return time.sec() + time.nsec() * 1e-9; }

struct Vehicle {
    gz::sim::Model model;
    gz::sim::Link body;
    std::vector<Entity> collisions;
    // Negative before the vehicle has come, and after it has left.
    int socket = -1;
    gz::msgs::IMU imu;
};

struct Obstacle {
    gz::sim::Model model;
    Vector3d position, velocity;
    double appears;
    // Where it was last put.
    Vector3d place;
};

}  // namespace

class Lockstep : public gz::sim::System,
                 public gz::sim::ISystemConfigure,
                 public gz::sim::ISystemPreUpdate {
   public:
    void Configure(const Entity &, const std::shared_ptr<const sdf::Element> &sdf, Manager &,
                   gz::sim::EventManager &) override {
        settings_ = sdf->Clone();
        std::thread([this] { ListenToParent(); }).detach();
    }

    void PreUpdate(const gz::sim::UpdateInfo &info, Manager &manager) override {
        if (info.paused) return;
        if (steps_ == 0) {
            FindModels(manager);
            AwaitVehicles();
        }
        // The state is that at the end of the last step.
        const double time = std::chrono::duration<double>(info.simTime - info.dt).count();
        for (Vehicle &vehicle : vehicles_) {
            if (vehicle.socket < 0) continue;
            const State state = StateOf(vehicle, time, manager);
            Send(vehicle.socket, &state, sizeof state);
        }
        if (steps_ % kStepsPerClockReport == 0) Tell({-1, time, 0, 0}, {});
        MoveObstacles(time, manager);
        bool is_wanted = false;
        for (Vehicle &vehicle : vehicles_) {
            Command command{};
            if (vehicle.socket >= 0 && !Receive(vehicle.socket, &command, sizeof command)) {
                close(std::exchange(vehicle.socket, -1));
                command = {};
            }
            Obey(vehicle, command, manager);
            // One wind blows on all, with the gusts of the first vehicle that is still there.
            if (vehicle.socket >= 0 && !std::exchange(is_wanted, true)) {
                manager.SetComponentData<components::WorldLinearVelocity>(wind_,
                                                                          VectorOf(command.wind));
            }
        }
        if (!is_wanted) std::_Exit(0);
        ++steps_;
    }

   private:
    template <typename Action>
    void ForEach(const std::string &name, Action action) {
        for (auto each = settings_->FindElement(name); each; each = each->GetNextElement(name)) {
            action(each);
        }
    }

    static gz::sim::Model ModelOf(const sdf::ElementPtr &element, const Manager &manager) {
        const auto name = element->Get<std::string>("model");
        gz::sim::Model model(
            manager.EntityByComponents(components::Model(), components::Name(name)));
        if (!model.Valid(manager)) Fail("the world has no model " + name);
        return model;
    }

    void FindModels(Manager &manager) {
        wind_ = manager.EntityByComponents(components::Wind());
        ForEach("support", [&](const sdf::ElementPtr &element) {
            supports_.push_back(ModelOf(element, manager).Entity());
        });
        ForEach("obstacle", [&](const sdf::ElementPtr &element) {
            const auto position = element->Get<Vector3d>("position");
            obstacles_.push_back({ModelOf(element, manager), position,
                                  element->Get<Vector3d>("velocity"),
                                  element->Get<double>("appears"), position});
        });
        ForEach("vehicle", [&](const sdf::ElementPtr &element) { AddVehicle(element, manager); });
    }

    void AddVehicle(const sdf::ElementPtr &element, Manager &manager) {
        const double index = vehicles_.size();
        Vehicle &vehicle = vehicles_.emplace_back();
        vehicle.model = ModelOf(element, manager);
        vehicle.body = gz::sim::Link(vehicle.model.CanonicalLink(manager));
        vehicle.body.EnableVelocityChecks(manager);
        vehicle.collisions = vehicle.body.Collisions(manager);
        for (const Entity collision : vehicle.collisions) {
            manager.CreateComponent(collision, components::ContactSensorData());
        }
        manager.CreateComponent(vehicle.model.Entity(), components::Actuators());
        Subscribe<gz::msgs::IMU>(element->Get<std::string>("imu"), [&](const auto &reading) {
            const std::lock_guard lock(imu_mutex_);
            vehicle.imu = reading;
            imu_arrived_.notify_one();
        });
        if (element->HasElement("points")) {
            Subscribe<gz::msgs::PointCloudPacked>(
                element->Get<std::string>("points"),
                [this, index](const auto &cloud) { TellOfCloud(index, cloud); });
        }
    }

    template <typename Message>
    void Subscribe(const std::string &topic, std::function<void(const Message &)> callback) {
        if (!node_.Subscribe(topic, callback)) Fail("cannot subscribe to " + topic);
    }

    // Each vehicle connects, and sends its index.
    void AwaitVehicles() {
        sockaddr_un address{AF_UNIX, {}};
        settings_->Get<std::string>("socket").copy(address.sun_path, sizeof address.sun_path - 1);
        const int listener = socket(AF_UNIX, SOCK_STREAM, 0);
        if (bind(listener, reinterpret_cast<sockaddr *>(&address), sizeof address) != 0 ||
            listen(listener, SOMAXCONN) != 0) {
            Fail(std::string("cannot listen for the vehicles: ") + std::strerror(errno));
        }
        for (size_t count = 0; count < vehicles_.size(); ++count) {
            const int connection = accept(listener, nullptr, nullptr);
            double index = -1;
            if (!Receive(connection, &index, sizeof index) || !(index >= 0) ||
                index >= vehicles_.size() || vehicles_[index].socket >= 0) {
                Fail("a vehicle has connected that the world does not expect");
            }
            vehicles_[index].socket = connection;
        }
        close(listener);
    }

    State StateOf(Vehicle &vehicle, double time, const Manager &manager) {
        State state{};
        state.time = time;
        if (steps_ < kStartingSteps) return state;
        const Pose3d pose = *vehicle.body.WorldPose(manager);
        Put(state.position, pose.Pos());
        Put(state.attitude + 1, Vector3d(pose.Rot().X(), pose.Rot().Y(), pose.Rot().Z()));
        state.attitude[0] = pose.Rot().W();
        Put(state.velocity, *vehicle.body.WorldLinearVelocity(manager));
        Put(state.rates, *vehicle.body.WorldAngularVelocity(manager));
        NoteContacts(vehicle, manager, state);

        // The reading has been published, and comes on another thread.
        std::unique_lock lock(imu_mutex_);
        const auto has_come = [&] { return Seconds(vehicle.imu.header().stamp()) > time - 1e-6; };
        for (int waits = 0; !imu_arrived_.wait_for(lock, std::chrono::seconds(1), has_come);) {
            // Short waits are counted, so that a process that was stopped does not give up.
            if (++waits == 30) Fail("Gazebo's IMU gives no readings");
        }
        Put(state.gyro, vehicle.imu.angular_velocity());
        Put(state.accelerometer, vehicle.imu.linear_acceleration());
        return state;
    }

    void NoteContacts(const Vehicle &vehicle, const Manager &manager, State &state) const {
        for (const Entity own : vehicle.collisions) {
            const auto &contacts = manager.Component<components::ContactSensorData>(own)->Data();
            for (const auto &contact : contacts.contact()) {
                const Entity first = contact.collision1().id(), second = contact.collision2().id();
                const Entity link = manager.ParentEntity(first == own ? second : first);
                const Entity model = manager.ParentEntity(link);
                bool bears = std::count(supports_.begin(), supports_.end(), model) > 0;
                for (const auto &normal : contact.normal()) {
                    bears = bears && std::abs(normal.z()) > kUpright;
                }
                (bears ? state.is_supported : state.has_contact) = 1;
            }
        }
    }

    static void Obey(Vehicle &vehicle, const Command &command, Manager &manager) {
        auto &motors = manager.Component<components::Actuators>(vehicle.model.Entity())->Data();
        motors.clear_velocity();
        for (const double speed : command.rotor_speeds) motors.add_velocity(speed);
        if (command.has_pose) {
            const double *turn = command.attitude;
            vehicle.model.SetWorldPoseCmd(
                manager, {VectorOf(command.position), {turn[0], turn[1], turn[2], turn[3]}});
            vehicle.body.AddWorldWrench(manager, VectorOf(command.force), VectorOf(command.torque));
        }
    }

    void MoveObstacles(double time, Manager &manager) {
        const double path_time = std::max(time - path_start_, 0.0);
        for (Obstacle &obstacle : obstacles_) {
            Vector3d place = obstacle.position + obstacle.velocity * path_time;
            if (path_time < obstacle.appears) place.Z(kOffstage);
            if (!place.Equal(obstacle.place, 1e-9)) {
                obstacle.place = place;
                obstacle.model.SetWorldPoseCmd(manager, {place, {}});
            }
        }
    }

    // The parent says when the path began. Gazebo ends with it.
    void ListenToParent() {
        for (double time; Receive(STDIN_FILENO, &time, sizeof time);) path_start_ = time;
        std::_Exit(0);
    }

    // Every point begins with its x, y and z.
    void TellOfCloud(double vehicle, const gz::msgs::PointCloudPacked &cloud) {
        std::vector<std::array<float, 3>> points(size_t{cloud.width()} * cloud.height());
        if (points.size() * cloud.point_step() > cloud.data().size()) return;
        for (size_t index = 0; index < points.size(); ++index) {
            std::memcpy(&points[index], &cloud.data()[index * cloud.point_step()], sizeof points[0]);
        }
        const double width = cloud.width(), height = cloud.height();
        Tell({vehicle, Seconds(cloud.header().stamp()), width, height}, points);
    }

    void Tell(const GazeboReport &report, const std::vector<std::array<float, 3>> &points) {
        const std::lock_guard lock(parent_mutex_);
        Send(STDIN_FILENO, &report, sizeof report);
        Send(STDIN_FILENO, points.data(), points.size() * sizeof points[0]);
    }

    sdf::ElementPtr settings_;
    // A deque, because the subscriptions refer to its elements.
    std::deque<Vehicle> vehicles_;
    std::vector<Obstacle> obstacles_;
    // The floor and the pads.
    std::vector<Entity> supports_;
    Entity wind_ = gz::sim::kNullEntity;
    long steps_ = 0;
    std::atomic<double> path_start_ = std::numeric_limits<double>::infinity();
    std::mutex imu_mutex_, parent_mutex_;
    std::condition_variable imu_arrived_;
    gz::transport::Node node_;
};

}  // namespace sidestep

GZ_ADD_PLUGIN(sidestep::Lockstep, gz::sim::System, sidestep::Lockstep::ISystemConfigure,
              sidestep::Lockstep::ISystemPreUpdate)
