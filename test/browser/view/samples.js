// A message for each schema that the view's tests serve, by its id.
export const SAMPLES = {
  "report-outline-v1": {
    title: "Why customers left in the third quarter",
    sections: [
      { id: "summary", title: "Summary" },
      {
        id: "causes",
        title: "Causes",
        summary: "What exit surveys and support tickets show.",
        sections: [
          { id: "pricing", title: "The July price change" },
          { id: "support", title: "Slow answers from support" },
        ],
      },
      { id: "advice", title: "What to do next" },
    ],
  },
  "task-result-v1": {
    status: "success",
    summary: "Most cancellations followed the July price change. Small teams left most often.",
    artifacts: [{ name: "Report", uri: "https://example.com/reports/q3-churn.md" }],
    data: { customers_lost: 412, cited_price: 263 },
  },
  "expense-claim-v1": {
    emp: "E-1042",
    submittedAt: "2031-03-04T09:15:00Z",
    state: "P",
    lines: [
      { date: "2031-03-01", vendor: "Night train", category: "travel", amt: 189.5 },
      { date: "2031-03-02", vendor: "Station café", category: "meals", amt: 14.25 },
      { date: "2031-03-02", vendor: "Print shop", category: "office_supplies", amt: 32 },
    ],
    total: 235.75,
    currency: "EUR",
    receiptsAttached: true,
  },
  "code_review.v2": {
    pull_request_url: "https://example.com/shop/pull/812",
    verdict: "CHANGES_REQUESTED",
    confidence: 0.8,
    reviewer: null,
    labels: ["checkout", "payments"],
    findings: [
      { kind: "bug", title: "A refund can be paid twice", severity: "critical", at: "refunds.py" },
      { kind: "question", text: "Is the old endpoint still in use?", at: "The mobile team" },
    ],
  },
  "itinerary-v1": [
    {
      name: "Friday in Lisbon",
      activities: ["Walk through Alfama to the castle", "Dinner by the river"],
      transport: ["on_foot", "tram"],
      hotel: { name: "Guest house near the cathedral", booked: true },
    },
    { name: "Saturday in Sintra", activities: [], transport: ["train"] },
  ],
};

/** Takes a task to its third stage. */
export async function underWay({ stage, echo }) {
  await stage("gather_data", "start");
  await stage("gather_data", "success", { extra: { note: "Read 412 exit surveys" } });
  await echo("report-outline-v1", SAMPLES["report-outline-v1"]);
  await stage("plan_report", "success");
  const extra = { note: "Writing the section on causes", progress: 0.4 };
  await stage("write_draft", "running", { next_stage: "check_figures", extra });
}
