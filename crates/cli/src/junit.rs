//! Test results as JUnit XML.

use std::fmt::Write;
use std::time::Duration;

use whatif_client::xml_text;

/// The scenarios of one file.
pub struct Suite {
    pub name: String,
    pub cases: Vec<Case>,
}

pub struct Case {
    pub name: String,
    pub time: Duration,
    pub failure: Option<String>,
}

fn totals<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let failures = cases.clone().filter(|case| case.failure.is_some()).count();
    let time = cases.clone().map(|case| case.time).sum::<Duration>().as_secs_f64();
    format!(r#"tests="{}" failures="{failures}" errors="0" time="{time:.3}""#, cases.count())
}

pub fn report(suites: &[Suite]) -> String {
    let all = totals(suites.iter().flat_map(|suite| &suite.cases));
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {all}>\n");
    for Suite { name, cases } in suites {
        let suite = xml_text(name);
        let _ = writeln!(xml, r#"  <testsuite name="{suite}" {}>"#, totals(cases.iter()));
        for Case { name, time, failure } in cases {
            let (name, time) = (xml_text(name), time.as_secs_f64());
            let _ =
                write!(xml, r#"    <testcase name="{name}" classname="{suite}" time="{time:.3}">"#);
            if let Some(failure) = failure.as_deref().map(xml_text) {
                let message = failure.lines().map(str::trim).collect::<Vec<_>>().join(", ");
                let _ = write!(xml, r#"<failure message="{message}">{failure}</failure>"#);
            }
            xml += "</testcase>\n";
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}
