const COLOURS = 8;

/** The class that gives a schema its colour. One that is not among `schemaIds` is grey. */
export const colourAmong = (schemaIds: string[], schemaId: string) =>
  `colour-${(schemaIds.indexOf(schemaId) + COLOURS) % COLOURS}`;
