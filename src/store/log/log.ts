import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { connect, type Queryable } from '../client.ts';
import { isUnavailable, SetupError, UnavailableError } from '../errors.ts';
import type { Actor, Logger, StoreOptions, Written } from '../types.ts';
import { type CommitContext, commit, type Write } from './commit.ts';
import { Contact } from './contact.ts';
import type { Draft } from './draft.ts';
import { listen } from './listener.ts';
import type { Mirror } from './mirror.ts';
import { catchUp, loadSnapshot } from './read.ts';

const DEFAULT_POLL_MS = 500;
const DEFAULT_TIMEOUT_MS = 10_000;
const RETRY_MS = 100;
const CONNECTIONS = 3;

/** Planning a batch blocks the event loop, which sets the limit. */
const LARGEST_BATCH = 256;

interface Waiter {
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/**
 * This process's end of the change log. One loop does all the committing and all the catching up, so the mirror
 * never changes under a draft. Writes that arrive while a commit is under way make up the next one.
 */
export class Log {
  readonly #context: CommitContext;
  readonly #contact: Contact;
  readonly #logger: Logger | undefined;
  readonly #pollMs: number;
  readonly #ticker: NodeJS.Timeout;
  readonly #stopListening: () => void;
  readonly #writes: Write[] = [];
  readonly #waiters: Waiter[] = [];
  #announced = 0;
  #pollDue = false;
  #loop: Promise<void> | undefined;
  /** Once set, the mirror is never written again. */
  #halted = false;
  #closing = false;

  static async open(url: string, mirror: Mirror, options: StoreOptions): Promise<Log> {
    const timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    const db = connect(url, { connections: CONNECTIONS, timeoutMs });
    try {
      await loadSnapshot(db, mirror);
      await catchUp(db, mirror);
    } catch (error) {
      await db.$disconnect();
      if (!isUnavailable(error)) throw error;
      throw new SetupError('database-unreachable', 'Lost Postgres while loading the fleet', error);
    }
    return new Log(
      { db, mirror, clock: options.clock ?? Date.now, timeoutMs },
      options.listenUrl ?? url,
      options,
    );
  }

  private constructor(context: CommitContext, listenUrl: string, { logger, pollMs }: StoreOptions) {
    this.#context = context;
    this.#logger = logger;
    this.#pollMs = pollMs ?? DEFAULT_POLL_MS;
    this.#contact = new Contact(this.#pollMs + context.timeoutMs / 2, logger);
    this.#ticker = setInterval(() => this.#tick(), Math.min(RETRY_MS, this.#pollMs));
    this.#stopListening = listen(listenUrl, (commits) => {
      this.#announced = commits;
      if (commits > context.mirror.head.commits) this.#wake();
    });
  }

  get outOfTouchMs(): number {
    return this.#contact.outOfTouchMs;
  }

  write<Result extends object>(actor: Actor, plan: (draft: Draft) => Result): Promise<Written<Result>> {
    return new Promise((resolve, reject) => {
      this.#checkOpen();
      this.#writes.push({ actor, plan, resolve: resolve as Write['resolve'], reject });
      this.#wake();
    });
  }

  /** A query that a write needs first, and that therefore fails as a write does. */
  async read<Result>(query: (db: Queryable) => Promise<Result>): Promise<Result> {
    this.#checkOpen();
    try {
      return await query(this.#context.db);
    } catch (error) {
      throw isUnavailable(error) ? new UnavailableError(error) : error;
    }
  }

  refresh(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#checkOpen();
      this.#waiters.push({ resolve, reject });
      this.#wake();
    });
  }

  async waitForRevision(revision: number, timeoutMs: number): Promise<boolean> {
    const { fleet } = this.#context.mirror;
    if (fleet.revision >= revision) return true;
    // A revision that a client was given is committed, so one refresh finds it. The rest is for outages.
    const deadline = performance.now() + timeoutMs;
    await Promise.race([this.refresh().catch(() => undefined), sleep(timeoutMs, undefined, { ref: false })]);
    while (fleet.revision < revision && performance.now() < deadline && !this.#closing)
      await sleep(RETRY_MS / 4);
    return fleet.revision >= revision;
  }

  async close(): Promise<void> {
    this.#closing = true;
    clearInterval(this.#ticker);
    this.#stopListening();
    await this.#loop;
    await this.#context.db.$disconnect();
  }

  #checkOpen(): void {
    const { failure } = this.#contact;
    if (failure || this.#closing) throw new UnavailableError(failure?.error);
  }

  #tick(): void {
    if (this.#loop || !(this.#contact.failure || this.#contact.ageMs >= this.#pollMs)) return;
    this.#pollDue = true;
    this.#wake();
  }

  #wake(): void {
    if (!this.#halted) this.#loop ??= this.#run();
  }

  get #behind(): boolean {
    return this.#pollDue || this.#waiters.length > 0 || this.#announced > this.#context.mirror.head.commits;
  }

  async #run(): Promise<void> {
    // Lets the other requests of this turn of the event loop join the first batch.
    await setImmediate();
    while (!this.#halted && (this.#behind || this.#writes.length > 0)) {
      if (this.#behind) await this.#catchUp();
      if (this.#writes.length > 0) await this.#commit(this.#writes.splice(0, LARGEST_BATCH));
    }
    this.#loop = undefined;
  }

  async #catchUp(): Promise<void> {
    const waiters = this.#waiters.splice(0);
    this.#pollDue = false;
    this.#announced = 0;
    try {
      await catchUp(this.#context.db, this.#context.mirror);
      this.#contact.made();
      for (const { resolve } of waiters) resolve();
    } catch (error) {
      this.#lose(error, waiters);
    }
  }

  async #commit(batch: readonly Write[]): Promise<void> {
    try {
      this.#checkContact();
      await commit(this.#context, batch);
      this.#contact.made();
    } catch (error) {
      if (isUnavailable(error) || error instanceof SetupError) this.#lose(error, batch);
      else if (batch.length === 1) batch[0]?.reject(error);
      // Postgres refused something in the batch. One by one, it fails only the write at fault.
      else for (const write of batch) await this.#commit([write]);
    }
  }

  #checkContact(): void {
    if (this.#contact.failure) throw new UnavailableError(this.#contact.failure.error);
  }

  /** Fails everything that waits, rather than have each find out for itself. */
  #lose(error: unknown, underWay: readonly Pick<Waiter, 'reject'>[]): void {
    this.#contact.lost(error);
    if (error instanceof SetupError) {
      this.#halted = true;
      this.#logger?.error({ code: error.code }, error.message);
    }
    const unavailable = new UnavailableError(error);
    for (const { reject } of [...underWay, ...this.#writes.splice(0), ...this.#waiters.splice(0)]) {
      reject(unavailable);
    }
  }
}
