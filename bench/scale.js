import { backup } from "./backup.js";
import { reading } from "./reading.js";
import { search } from "./search.js";
import { runParts } from "./support/report.js";
import { updates } from "./updates.js";

await runParts({ reading, search, updates, backup }, ["small"]);
