const QUIET_MS = 1000;
const ERASE_LINE = '\r\x1b[K';

/** Says on standard error what is taking long: as a ticking line on a terminal, else once. */
export async function withProgress<Result>(
  label: string | (() => string),
  work: Promise<Result>,
): Promise<Result> {
  const started = Date.now();
  const { stderr } = process;
  let shown = false;
  const ticker = setInterval(() => {
    const text = typeof label === 'string' ? label : label();
    if (stderr.isTTY) stderr.write(`${ERASE_LINE}${text}… ${Math.round((Date.now() - started) / 1000)} s`);
    else if (!shown) stderr.write(`${text}…\n`);
    shown = true;
  }, QUIET_MS);
  try {
    return await work;
  } finally {
    clearInterval(ticker);
    if (shown && stderr.isTTY) stderr.write(ERASE_LINE);
  }
}
