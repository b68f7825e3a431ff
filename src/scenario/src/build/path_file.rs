//! The points or the polynomials of a path, from the file that it names.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::PathBuf;

use sidestep_control::Vector;
use sidestep_geometry::Piece;

use crate::error::Problem;
use crate::files::{self, Files};
use crate::schema::Value;
use crate::trajectory::{Pause, Yaw};
use crate::waypoints::WaypointRow;
use crate::{trajectory, waypoints};

/// What a path's file holds beyond its curve, for the warnings.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    /// Whether its waypoints have times.
    pub has_times: bool,
    /// The names of the columns that are not read.
    pub unread: Vec<String>,
    /// A trajectory's longest pause.
    pub pause: Pause,
    /// The greatest yaw of a trajectory, in rad.
    pub yaw: f64,
}

/// The polynomials of a trajectory.
pub struct Pieces {
    pub pieces: Vec<Piece>,
    /// The coefficients of each piece's yaw. Empty unless the path is timed and its file has a yaw.
    pub yaw: Yaw,
    pub extras: Extras,
}

/// The waypoints or the setpoints of a path.
pub struct Points {
    /// In m, with the path's `position` added.
    pub points: Vec<Vector>,
    /// When to be at each point, in s. Empty unless the path is timed.
    pub times: Vec<f64>,
    pub extras: Extras,
}

/// The text of the file that a path names.
struct PathFile<'a> {
    key: &'a Value,
    file: PathBuf,
    text: String,
}

impl<'a> PathFile<'a> {
    fn read(key: &'a mut Value, files: &mut Files) -> Result<Self, Problem> {
        let file = files.find(key)?;
        let mut path_file = Self { key, file, text: String::new() };
        path_file.text =
            files::read_text(&path_file.file).map_err(|error| path_file.refuse(error))?;
        Ok(path_file)
    }

    fn refuse(&self, cause: impl Display) -> Problem {
        self.key.problem(format!("cannot read `{}`: {cause}", self.file.display()))
    }
}

/// Reads the trajectory file that the path `values` names.
pub fn pieces(values: &mut Value, is_timed: bool, files: &mut Files) -> Result<Pieces, Problem> {
    let path_file = PathFile::read(&mut values["file"], files)?;
    let read = trajectory::parse(&path_file.text).map_err(|error| {
        match waypoints::parse(&path_file.text) {
            Ok(_) => {
                path_file.refuse("it holds waypoints, not polynomials").fix("use `type: waypoints`")
            }
            Err(_) => path_file.refuse(error),
        }
    })?;
    let extras =
        Extras { pause: read.longest_pause(), yaw: read.greatest_yaw(), ..Extras::default() };
    let yaw =
        if is_timed { read.yaw.map_err(|error| path_file.refuse(error))? } else { Vec::new() };
    Ok(Pieces { pieces: read.pieces, yaw, extras })
}

/// Reads the points of the path `values`, from its `points` or from its `file`.
pub fn points(values: &mut Value, is_timed: bool, files: &mut Files) -> Result<Points, Problem> {
    let (position, id) = (values["position"].vector(), values["id"].clone());
    if values["file"].given().is_none() {
        let points = listed(values, is_timed)?.map(|point| point + position);
        return Ok(Points {
            points: points.collect(),
            times: Vec::new(),
            extras: Extras::default(),
        });
    }
    if values["points"].given().is_some() {
        return Err(values["file"].problem("a path has `points` or a `file`, but not both"));
    }
    let path_file = PathFile::read(&mut values["file"], files)?;
    let read = waypoints::parse(&path_file.text).map_err(|error| {
        match trajectory::parse(&path_file.text) {
            Ok(_) => path_file
                .refuse("it holds polynomials, not waypoints")
                .fix("use `type: trajectory`"),
            Err(_) => path_file.refuse(error),
        }
    })?;
    let rows = rows_of(read.rows, &id, &path_file)?;
    let times = if is_timed { times(&rows, &path_file)? } else { Vec::new() };
    let has_times = rows.iter().any(|row| row.time.is_some());
    let extras = Extras { has_times, unread: read.unread, ..Extras::default() };
    Ok(Points { points: rows.iter().map(|row| row.point + position).collect(), times, extras })
}

fn listed(values: &Value, is_timed: bool) -> Result<impl Iterator<Item = Vector>, Problem> {
    let Some(points) = values["points"].given() else {
        let problem = values.problem("the path's `points` are missing");
        return Err(problem.fix("list them as `points`, or name a `file` of x, y and z"));
    };
    if let Some(id) = values["id"].given() {
        return Err(id.problem("`id` picks the rows of a `file`, and the path names none"));
    }
    if is_timed {
        let problem = values["timed"].problem("listed `points` have no times to keep");
        return Err(problem.fix("name a `file` that has the columns x, y, z and t"));
    }
    Ok(points.items().iter().map(Value::vector))
}

/// The rows of the vehicle that `id` picks. Without an `id`, the file must have only one vehicle.
fn rows_of(
    mut rows: Vec<WaypointRow>,
    id: &Value,
    path_file: &PathFile<'_>,
) -> Result<Vec<WaypointRow>, Problem> {
    /// The most ids that a message lists.
    const LISTED: usize = 64;
    let mut seen = HashSet::new();
    let ids: Vec<_> =
        rows.iter().filter_map(|row| row.id.as_deref()).filter(|id| seen.insert(*id)).collect();
    let more = if ids.len() > LISTED { " and more" } else { "" };
    let (file, list) = (path_file.file.display(), ids[..ids.len().min(LISTED)].join(", ") + more);
    match id.given().map(|id| waypoints::plain_id(id.text())) {
        None if ids.len() > 1 => {
            let cause =
                format!("`{file}` has the waypoints of several vehicles, with the ids {list}");
            let mut fix = format!("pick one, as with `id: {}`", ids[0]);
            if ids.len() == rows.len() {
                fix += "; if that column only numbers the points, give it another name";
            }
            return Err(path_file.key.problem(cause).fix(fix));
        }
        None => {}
        Some(_) if ids.is_empty() => return Err(id.problem(format!("`{file}` has no column `id`"))),
        Some(wanted) if !ids.contains(&&*wanted) => {
            let problem = id.problem(format!("`{file}` has no rows with the id {wanted}"));
            return Err(problem.fix(format!("its ids are {list}")));
        }
        wanted => rows.retain(|row| row.id == wanted),
    }
    Ok(rows)
}

fn times(rows: &[WaypointRow], path_file: &PathFile<'_>) -> Result<Vec<f64>, Problem> {
    let mut times: Vec<f64> = Vec::with_capacity(rows.len());
    for WaypointRow { line, time, .. } in rows {
        let Some(time) = *time else {
            let problem = path_file.refuse("it has no column `t`, so there are no times to keep");
            return Err(problem.fix("add one, under a header such as `x,y,z,t`, or remove `timed`"));
        };
        if time < 0.0 || times.last().is_some_and(|&before| time <= before) {
            let rule = "a time must not be negative, and must be later than the one before";
            return Err(path_file.refuse(format_args!("line {line} has the time {time} s; {rule}")));
        }
        times.push(time);
    }
    Ok(times)
}
