// What the demo's agents send. They make the mistakes that models make, and mend them.

const STAGE = "zenlix-agent-stage-v1";
const OUTLINE = "report-outline-v1";
const RESULT = "task-result-v1";

export const SCHEMA_IDS = [STAGE, OUTLINE, RESULT];

/** A step: `beats` is the work before it, and `mended` is what to send if it is refused. */
const stage = (beats, name, status, more) => ({
  beats,
  schema_id: STAGE,
  payload: { stage: name, stage_status: status, ...more },
});
const note = (beats, payload) => ({ beats, schema_id: "__schemaless__", payload });

const SOURCES = [
  ["billing.cancellations", 1842],
  ["support.tickets", 5310],
  ["surveys.exit", 624],
  ["product.weekly_usage", 48210],
];

const SECTIONS = [
  { id: "summary", title: "Summary" },
  {
    id: "causes",
    title: "Why customers left",
    sections: [
      { id: "pricing", title: "The July price change" },
      { id: "onboarding", title: "Stalled onboarding" },
    ],
  },
  { id: "actions", title: "What to try next quarter" },
];

const outline = { report_id: "q3-churn", title: "Third-quarter churn", sections: SECTIONS };
const report = { name: "Report", uri: "https://example.com/reports/q3-churn.md" };
const result = {
  task_id: "q3-churn",
  status: "success",
  summary: "Churn rose from 2.1% to 3.4%, mostly on monthly plans after the July price change.",
  artifacts: [{ ...report, media_type: "text/markdown" }],
  data: { churn_rate: 0.034, accounts_lost: 1842, reviewed: true },
};

const CHURN = [
  stage(0, "plan", "start", { extra: { task: "Explain third-quarter churn" } }),
  stage(4, "plan", "success", { next_stage: "retrieve" }),
  stage(1, "retrieve", "start", { extra: { sources: SOURCES.length } }),
  ...SOURCES.flatMap(([source, rows], index) => [
    note(1 + index, { tool: "sql.query", source, rows, cached: index === 2 }),
    stage(0, "retrieve", "running", { extra: { done: index + 1, of: SOURCES.length } }),
  ]),
  {
    ...stage(1, "retrieve", "done", { nextStage: "analyse" }),
    mended: { stage: "retrieve", stage_status: "success", next_stage: "analyse" },
  },
  stage(1, "analyse", "start"),
  note(3, { finding: "Cancellations doubled after the price change", confidence: 0.92 }),
  note(1, { finding: "Accounts with no project by day 7 leave 3x as often", confidence: 0.81 }),
  stage(2, "analyse", "failed", { extra: { reason: "Cohort query timed out", retry: true } }),
  stage(2, "analyse", "running", { extra: { attempt: 2 } }),
  stage(3, "analyse", "success", { next_stage: "draft" }),
  {
    beats: 2,
    schema_id: OUTLINE,
    payload: { ...outline, sections: [{ title: "Summary" }, ...SECTIONS.slice(1)] },
    mended: outline,
  },
  stage(0, "draft", "start"),
  ...SECTIONS.map(({ id }, index) =>
    stage(3, "draft", "running", { extra: { section: id, words: 180 + 215 * index } }),
  ),
  stage(1, "draft", "success", { next_stage: "review" }),
  note(2, { tool: "check.citations", checked: 14, broken: 0 }),
  stage(1, "review", "success"),
  { beats: 1, schema_id: RESULT, payload: result },
];

/** A step whose first try has `mistake` in place of, or beside, what it should have. */
const slip = (step, mistake) => ({
  ...step,
  payload: { ...step.payload, ...mistake },
  mended: step.payload,
});
const outcome = (payload) => ({ beats: 2, schema_id: RESULT, payload });

const triage = (order, subject, done) => [
  stage(2, "read", "start", { extra: { subject } }),
  note(3, { tool: "orders.lookup", order, found: true }),
  slip(stage(2, "read", "success"), { stage_status: done }),
  slip(stage(3, "reply", "running"), { stage_status: "in_progress" }),
  stage(4, "reply", "success"),
  slip(outcome({ status: "success", summary: `Answered the customer about order ${order}.` }), {
    status: done,
  }),
];

const RELEASE_NOTES = [
  stage(3, "collect", "start", { extra: { since: "v2.3.0" } }),
  slip(stage(4, "collect", "success", { next_stage: "write" }), { nextStage: "write" }),
  slip(
    {
      beats: 3,
      schema_id: OUTLINE,
      payload: { title: "Version 2.4", sections: [{ id: "fixes", title: "Fixes" }] },
    },
    { sections: [{ title: "New" }, { title: "Fixes" }] },
  ),
  stage(5, "write", "success", { next_stage: "publish" }),
  stage(3, "publish", "failed", { extra: { status: 403 } }),
  slip(
    outcome({ status: "failed", summary: "Not published.", error: "The site refused the token." }),
    {
      error: undefined,
    },
  ),
];

const MIGRATION = [
  stage(2, "copy", "start"),
  stage(9, "copy", "success", { next_stage: "verify" }),
  outcome({ status: "partial", summary: "Moved 1,196 of 1,204 accounts. Eight have no owner." }),
];

const begun = (...names) => names.map((name) => stage(4, name, "start"));

const support = { client: "support-triage", labels: { team: "support" } };
const review = (pr) => ({ client: "claude-code", labels: { repo: "shop", pr } });

/** There is one for each state. A job that `staysOpen` is running, until its patience is over. */
export const JOBS = [
  { name: "q3-churn", client: "research-agent", labels: { team: "growth" }, steps: CHURN },
  { name: "ticket-8841", ...support, steps: triage(4711, "Where is order 4711?", "done") },
  { name: "ticket-8842", ...support, steps: triage(5120, "Charged twice", "completed") },
  { name: "release-notes", client: "release-bot", labels: { repo: "shop" }, steps: RELEASE_NOTES },
  { name: "move-accounts", client: "migration-agent", labels: { env: "prod" }, steps: MIGRATION },
  {
    name: "review-412",
    ...review("412"),
    steps: begun("Read the diff", "Run the tests"),
    staysOpen: true,
  },
  { name: "review-409", ...review("409"), steps: begun("Read the diff") },
  {
    name: "nightly-audit",
    client: "audit-agent",
    labels: { env: "prod" },
    steps: begun("Scan dependencies"),
    staysOpen: true,
    silent_after: 5,
  },
];
