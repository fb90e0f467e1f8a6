export interface Log {
  info(message: string): void;
  warn(message: string): void;
}

/** Tells of a lasting trouble once, and again only if it comes back after a whole round without it. */
export function withoutRepeats(log: Log): Log & { endRound(): void } {
  let before = new Set<string>();
  let now = new Set<string>();
  return {
    info: (message) => log.info(message),
    warn(message) {
      if (!before.has(message) && !now.has(message)) log.warn(message);
      now.add(message);
    },
    endRound() {
      [before, now] = [now, new Set()];
    },
  };
}

/** Plain lines on standard error, which journald stamps. */
export const STDERR_LOG: Log = {
  info: (message) => process.stderr.write(`${message}\n`),
  warn: (message) => process.stderr.write(`warning: ${message}\n`),
};
