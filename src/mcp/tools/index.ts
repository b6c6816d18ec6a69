import { catalog } from "../../platform/catalog.ts";
import { Toolbox } from "./toolbox.ts";

export const toolbox = new Toolbox(catalog);
