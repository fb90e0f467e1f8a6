const FIRST_DELAY_MS = 1000;
const MAX_DELAY_MS = 60_000;

/**
 * The wait after this many failures in a row. It doubles up to a minute, and half of it is random, so that
 * a fleet that lost the service together does not come back together. A Retry-After is a floor.
 */
export function backoffMs(
  failures: number,
  retryAfterMs: number,
  random: () => number = Math.random,
): number {
  const half = Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), MAX_DELAY_MS) / 2;
  return Math.max(half, Math.min(retryAfterMs, MAX_DELAY_MS)) + half * random();
}
