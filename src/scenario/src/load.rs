//! Loads a scenario: parses its YAML, applies the overrides, checks the values and builds it.

use std::path::Path;

use crate::error::Place;
use crate::{Scenario, ScenarioError, build, files, limits, schema, yaml};

impl Scenario {
    /// Reads `file`, and applies `overrides`, each `key=value`.
    pub fn load(file: &Path, overrides: &[String]) -> Result<Self, ScenarioError> {
        let text = files::read_text_up_to(file, limits::MEBIBYTES_MAX).map_err(|error| {
            let mut problem = Place::Whole.problem(format!("cannot read the scenario: {error}"));
            if let Some(similar) =
                files::similar_name(file, files::is_yaml).filter(|_| !file.exists())
            {
                problem = problem.fix(format!("did you mean `{similar}`?"));
            }
            ScenarioError::new(problem, file, "", overrides)
        })?;
        Self::parse(&text, file, overrides)
    }

    /// As [`Self::load`], but parses `text` as if it were the content of `file`.
    pub fn parse(text: &str, file: &Path, overrides: &[String]) -> Result<Self, ScenarioError> {
        let build = || {
            let mut root = yaml::parse(text, None)?;
            for (index, text) in overrides.iter().enumerate() {
                yaml::apply_override(&mut root, index, text, schema::tag_of)?;
            }
            let values = schema::check(&root)?;
            drop(root);
            let scenario = build::scenario(values, file)?;
            limits::check(&scenario.values).map(|()| scenario)
        };
        build().map_err(|problem| ScenarioError::new(problem, file, text, overrides))
    }
}
