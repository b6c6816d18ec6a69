import { footprint } from "./footprint.js";
import { speed } from "./speed.js";
import { report } from "./support/report.js";

const onlySpeed = process.argv.includes("--speed");

report({ ...(await speed()), ...(onlySpeed ? {} : await footprint()) });
