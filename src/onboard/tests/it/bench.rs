//! An autopilot whose vehicle stays where it is put.

use sidestep_control::single::{Craft, Obstacle, RateLoop, Tuning, Vector};
use sidestep_onboard::protocol::*;
use sidestep_onboard::{Autopilot, LoopCommand, PERIOD, Reading};

pub const HERE: Vector = Vector::new(0.0, 0.0, 1.0);

pub fn setup() -> Setup {
    Setup {
        craft: Craft {
            mass: 0.032,
            inertia: Vector::new(17e-6, 17e-6, 30e-6),
            drag: 0.4,
            motor_lag: 0.07,
            thrust_min: 0.05,
            thrust_max: 0.44,
            full_thrust: 0.48,
            authority: 900.0,
            rate_loop: RateLoop { proportional: 100.0, integral: 200.0, derivative: 1.0 },
            speed_max: 2.5,
            sink_max: 0.9,
        },
        tuning: Tuning {
            convergence: 2.0,
            position: 20.0,
            velocity: 6.0,
            attitude: 9.0,
            rate: 16.0,
            yaw: 2.0,
            barrier: 6.0,
        },
        distance: 0.1,
        error: 0.005,
        height_doubt: 0.0,
        variance: 0.002,
        bounds: [Vector::repeat(-32.0), Vector::repeat(32.0)],
    }
}

pub fn hover(movers: u8) -> Content {
    let mut stretch = Stretch { floor: 0.1, movers, ..Stretch::default() };
    stretch.derivatives[0] = HERE;
    Content::Stretch(stretch)
}

/// The `number`th cell, with a wall `gap` (m) along x, which withdraws those not in `valid`.
pub fn cell(number: u8, valid: u16, gap: f32) -> Content {
    let mut cell = Cell { center: HERE, radius: 3.0, ..Cell::default() };
    cell.faces[0] = Face { normal: Vector::x(), offset: gap };
    Content::Cell(CellUpdate { newest: number, valid, age: 0, cell: cell.narrowed() })
}

pub fn escape() -> Content {
    Content::Escape(Escape { count: 1, corners: [(HERE, 0.3); _], ground: 0.0 }, 0.0)
}

pub struct Bench {
    pub autopilot: Autopilot,
    pub reading: Reading,
    /// In ms. It wraps soon.
    pub now: u32,
    pub command: LoopCommand,
}

impl Bench {
    pub fn booted() -> Self {
        let reading = Reading {
            position: HERE.into(),
            attitude: [0.0, 0.0, 0.0, 1.0],
            elapsed: PERIOD,
            is_obeyed: true,
            ..Reading::default()
        };
        Self {
            autopilot: Autopilot::default(),
            reading,
            now: u32::MAX - 500,
            command: LoopCommand::default(),
        }
    }

    /// With its setup, and the motors off.
    pub fn resting() -> Self {
        let mut bench = Self::booted();
        (0..7).for_each(|turn| bench.tell(Content::Rest(setup().part(turn))));
        bench
    }

    /// With a wall 2 m along x.
    pub fn hovering() -> Self {
        let mut bench = Self::resting();
        bench.autopilot.start_in_air(0.314);
        [cell(1, 1, 2.0), escape(), hover(0)].into_iter().for_each(|content| bench.tell(content));
        assert_eq!(bench.stage(), AutopilotState::Following);
        bench
    }

    /// A packet that answers the present state.
    pub fn frame(&self, content: Content) -> Frame {
        Packet { stamp: self.now as u16, content }.encode()
    }

    pub fn deliver(&mut self, bytes: &[u8]) {
        self.autopilot.receive(bytes, self.now);
        self.step();
    }

    pub fn tell(&mut self, content: Content) {
        self.deliver(&self.frame(content));
    }

    pub fn step(&mut self) {
        self.now = self.now.wrapping_add(4);
        self.command = self.autopilot.step(&self.reading);
    }

    /// For so many s.
    pub fn wait(&mut self, time: f32) {
        (0..(time / PERIOD) as u32).for_each(|_| self.step());
    }

    pub fn stage(&self) -> AutopilotState {
        self.autopilot.report().stage
    }

    /// From `point` to the nearest thing that the filter keeps away from, in m.
    pub fn clearance(&mut self, point: Vector) -> f32 {
        let mut least = f32::NAN;
        self.now = self.now.wrapping_add(4);
        self.autopilot.step_witnessed(&self.reading, |problem| {
            let balls = problem.obstacles().filter_map(|it| it.nearest(&point, f32::INFINITY));
            least = balls.map(|ball| ball.distance(&point)).fold(f32::INFINITY, f32::min);
        });
        least
    }
}
