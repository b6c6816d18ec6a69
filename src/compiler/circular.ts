/**
 * Remembers the answers to a question that a recursive schema asks of itself. While one is being
 * worked out it is `assumed`. If that proves wrong, the answers that may rest on it are forgotten.
 */
export function circular<T>(assumed: T, isAsAssumed: (answer: T) => boolean, mostAnswers: number) {
  const known = new Map<string, T>();
  const resting: string[] = [];
  let answers = 0;
  return (key: string, workOut: () => T): T => {
    if (known.has(key)) return known.get(key) as T;
    if (++answers > mostAnswers) throw new RangeError("The schema is too large.");
    const from = resting.length;
    known.set(key, assumed);
    const answer = workOut();
    known.set(key, answer);
    if (isAsAssumed(answer)) resting.push(key);
    else for (const doubtful of resting.splice(from)) known.delete(doubtful);
    return answer;
  };
}
