//! Ten minutes of 640 x 480 clouds at 30 Hz, from a flight down an endless corridor.

use rand::Rng;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape};
use sidestep_perception::{DepthSensor, Pose};

use crate::measure::{cost, quantile};
use crate::{camera, scene};

const RATE: usize = 30;
const MINUTES: usize = 10;
/// In m/s. The corridor repeats after each second of flight.
const SPEED: f64 = 0.5;
/// The most that a depth is off, as a share of it.
const NOISE: f32 = 0.005;

fn position(frame: usize) -> Vector {
    Vector::new(SPEED * frame as f64 / RATE as f64, 0.0, 1.0)
}

/// One second of messages from a corridor 2 m wide and 2.4 m high, with a row of posts.
fn messages() -> Vec<Vec<u8>> {
    let slab = |y, z, wide, high| {
        Body::fixed(Shape::Box { size: Vector::new(99.0, wide, high) }, Vector::new(0.0, y, z))
    };
    let post = |index| {
        let shape = Shape::Cylinder { radius: 0.04, height: 2.4 };
        Body::fixed(shape, Vector::new(SPEED * f64::from(index), 0.6, 1.2))
    };
    let sides =
        [(1.5, 0.0, 1.0, 9.0), (-1.5, 0.0, 1.0, 9.0), (0.0, -0.5, 9.0, 1.0), (0.0, 2.9, 9.0, 1.0)];
    let sides = sides.map(|(y, z, wide, high)| slab(y, z, wide, high));
    let bodies: Vec<Body> = sides.into_iter().chain((1..10).map(post)).collect();
    let placed: Vec<_> = bodies.iter().map(|body| body.after(0.0)).collect();
    let sensor = DepthSensor { range: 6.0, resolution: [640, 480], ..DepthSensor::default() };
    let mut random = scene::random();
    let image = |frame| {
        let hits = sensor.render(&Pose::from(position(frame)), &placed).hits.into_iter();
        let noisy = hits.map(|hit| {
            let scale = 1.0 + random.random_range(-NOISE..NOISE);
            hit.map(|coordinate| coordinate * scale)
        });
        camera::message(noisy.chain(std::iter::repeat([f32::NAN; 3])).take(640 * 480))
    };
    (0..RATE).map(image).collect()
}

pub fn run() {
    println!("| Minute | Median, ms | p99, ms | Share of one core | Balls | Heap, MB |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let (messages, mut aggregator) = (messages(), camera::aggregator());
    let (mut heap, mut balls) = (0, 0);
    for minute in 0..MINUTES {
        let mut times = Vec::new();
        for frame in minute * 60 * RATE..(minute + 1) * 60 * RATE {
            let (time, data) = (frame as f64 / RATE as f64, &messages[frame % RATE]);
            let cost =
                cost(|| balls = camera::take_in(&mut aggregator, time, position(frame), data));
            heap += cost.kept;
            times.push(cost.seconds);
        }
        let [median, p99] = [0.5, 0.99].map(|share| 1e3 * quantile(&mut times, share));
        let (share, heap) = (times.iter().sum::<f64>() / 60.0, heap as f64 / 1e6);
        println!("| {} | {median:.1} | {p99:.1} | {share:.2} | {balls} | {heap:.1} |", minute + 1);
    }
}
