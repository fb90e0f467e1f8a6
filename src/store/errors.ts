type Refusal = 'not-found' | 'conflict' | 'forbidden';

/** A write that the fleet, as it stands, does not allow. `code` is stable and reaches API clients. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';
  readonly kind: Refusal;
  readonly code: string;

  constructor(kind: Refusal, code: string, message: string) {
    super(message);
    this.kind = kind;
    this.code = code;
  }
}

/** Postgres did not answer. A write that was under way may or may not have been committed. */
export class UnavailableError extends Error {
  override readonly name = 'UnavailableError';
  readonly code = 'database-unavailable';

  constructor(cause?: unknown) {
    super('The database is not reachable; try again shortly', { cause });
  }
}

/** A fault that only the operator can put right. The message says how, and needs no stack trace. */
export class SetupError extends Error {
  override readonly name = 'SetupError';
  readonly code: string;

  constructor(code: string, message: string, cause?: unknown) {
    super(message, { cause });
    this.code = code;
  }
}

/** SQLSTATEs for a lost connection, exhausted resources, a shutdown, a standby or a session timed out. */
const OUTAGE_STATE = /^(08...|53...|57...|58...|25006|25P03|55P03|28...|3D000)$/;
const OUTAGE_CODE =
  /^(E(CONN[A-Z]+|PIPE|TIMEDOUT|NOENT|NOTFOUND|AI_AGAIN|(HOST|NET)UNREACH)|P10\d\d|P20(24|28|37))$/;
const OUTAGE_KIND =
  /^(DatabaseNotReachable|ConnectionClosed|SocketTimeout|TlsConnectionError|TooManyConnections)$/;
/** `pg` gives these no code. */
const OUTAGE_MESSAGE =
  /Connection terminated|Query read timeout|timeout exceeded when trying to connect|is not queryable/;

/** Whether an error from any query means "Postgres is away" rather than "this query is wrong". */
export function isUnavailable(error: unknown): boolean {
  if (error instanceof UnavailableError) return true;
  if (typeof error !== 'object' || error === null) return false;
  const { code, originalCode, kind, message, cause, meta } = error as Record<string, unknown>;
  const matches = (pattern: RegExp, text: unknown): boolean => typeof text === 'string' && pattern.test(text);
  return (
    matches(OUTAGE_CODE, code) ||
    matches(OUTAGE_STATE, originalCode ?? code) ||
    matches(OUTAGE_KIND, kind) ||
    (!(error instanceof RefusedError) && !('issues' in error) && matches(OUTAGE_MESSAGE, message)) ||
    isUnavailable(cause ?? (meta as { driverAdapterError?: unknown } | undefined)?.driverAdapterError)
  );
}
