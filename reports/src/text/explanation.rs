//! Why detection chose what it did: every check, for and against.

use lcdscope_decoder::{Evidence, Explanation, Outcome, printable};

use super::style::FAINT;

/// Each candidate with its balance, and under it the checks that hold, with the reason for each one's weight.
pub fn explanations(all: &[Explanation]) -> String {
    let head = format!(
        "A candidate needs {} points, and must beat its rivals on the same pins. A point stands for a check\n\
         that other traffic passes half of the time.\n",
        Evidence::NEEDED
    );
    if all.is_empty() {
        "No link finds pins that are worth a trial.\n".to_owned()
    } else {
        head + &all.iter().map(candidate).collect::<String>()
    }
}

fn candidate(it: &Explanation) -> String {
    let pins: Vec<String> = it.pins.iter().map(|(role, name)| format!("{role}={}", printable(name))).collect();
    let settings: String = it.settings.iter().map(|setting| format!(", {setting}")).collect();
    let standing = if it.is_chosen { "chosen" } else { "not chosen" };
    let line = |outcome: &Outcome| {
        let Outcome { name, sentence, reason, points, .. } = outcome;
        format!("{points:+8.1}  {name}: {}\n{:10}{FAINT}({reason}){FAINT:#}\n", printable(sentence), "")
    };
    let (mut holding, unmet): (Vec<&Outcome>, Vec<&Outcome>) = it.outcomes.iter().partition(|it| it.points != 0.0);
    holding.sort_by(|a, b| b.points.total_cmp(&a.points));
    let unmet: Vec<&str> = unmet.iter().map(|outcome| outcome.name.as_str()).collect();
    let unmet = (!unmet.is_empty()).then(|| format!("{:8}  {FAINT}{}{FAINT:#}\n", 0, unmet.join(", ")));
    format!(
        "\n{standing}, with {:.1} points: {} on {}{settings}\n{}{}",
        it.points,
        it.protocol,
        pins.join(" "),
        holding.into_iter().map(line).collect::<String>(),
        unmet.unwrap_or_default()
    )
}
