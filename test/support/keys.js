export const keys = {
  alice: "alice-test-secret-0123456789abcdef",
  bob: "bob-test-secret-0123456789abcdef",
  olga: "olga-test-secret-0123456789abcdef",
};

export const ECHO_KEYS = `alice:agent:${keys.alice},bob:agent:${keys.bob},olga:operator:${keys.olga}`;
