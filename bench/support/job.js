// What a typical job sends: its stages as they begin and end, and then its result.
const stage = (name, stage_status) => JSON.stringify({ stage: name, stage_status });

export const STAGES = [
  ...["plan", "edit", "test", "review"].flatMap((name) => [
    stage(name, "start"),
    stage(name, "success"),
  ]),
  stage("report", "start"),
];

const RESULT = JSON.stringify({ status: "success", summary: "Mended the login form's checks." });

/** Each message as the arguments of a caller's `echo`. */
export const JOB = [...STAGES.map((payload) => [payload]), [RESULT, "task-result-v1"]];
