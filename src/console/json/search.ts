/** The first match in JSON text from `from` on. Like the server, it also tries `q` escaped. */
export function findMatch(text: string, q: string | undefined, from = 0) {
  if (!q) return undefined;
  for (const form of [q, JSON.stringify(q).slice(1, -1)]) {
    const start = text.indexOf(form, from);
    if (start >= 0) return { start, end: start + form.length };
  }
  return undefined;
}
