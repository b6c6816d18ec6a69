// A URL drops the path segments `.` and `..`, and earlier releases let a key have such a name.
// In a path they get a prefix, which gives the user of no other key.

export const isDots = (name: string) => name === "." || name === "..";

export const userInPath = (user: string) => (isDots(user) ? `key:${user}` : user);

export const userOfPath = (segment: string) => /^key:(\.\.?)$/.exec(segment)?.[1] ?? segment;
