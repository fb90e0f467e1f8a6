import { isTerminal, printable } from './print.ts';

const TICK_MS = 1000;
const ERASE_LINE = '\r\x1b[K';

/** Says on a terminal what is taking long. `started` is for a step of work that began earlier. */
export async function withProgress<Result>(
  label: string,
  work: Promise<Result>,
  started = Date.now(),
): Promise<Result> {
  const { stderr } = process;
  if (!isTerminal(stderr)) return work;
  let shown = false;
  const tick = (): void => {
    stderr.write(`${ERASE_LINE}${printable(label)}… ${Math.round((Date.now() - started) / 1000)} s`);
    shown = true;
  };
  if (Date.now() - started > TICK_MS) tick();
  const ticker = setInterval(tick, TICK_MS);
  try {
    return await work;
  } finally {
    clearInterval(ticker);
    if (shown) stderr.write(ERASE_LINE);
  }
}
