/**
 * Prometheus metrics. No label holds a name that a user chose, so the number of series is bounded by the
 * routes and the finding codes. Hot paths only add to plain maps, which are moved into the counters on a scrape.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { DIRECTIONS } from '../fleet/audit/drift.ts';
import { obtain } from '../fleet/collections.ts';
import { strandedIn } from '../fleet/reach.ts';
import { isStale } from '../fleet/verdicts.ts';
import { currentView } from '../fleet/view.ts';
import type { Work } from '../fleet/work.ts';
import type { Verdict } from '../rules/verdict.ts';
import { countDriftByTime } from '../store/audit/drift.ts';
import type { Store } from '../store/store.ts';
import { inSlices } from './routes/negotiation/slices.ts';

const DAY_MS = 86_400_000;
const MAX_PENDING_VERDICTS = 4096;
/** A survey of the fleet that takes longer than this may use only a share of the time until the next. */
const CHEAP_SURVEY_MS = 250;
const SURVEY_SHARE = 0.05;
/** How long a scrape waits for a survey before it answers with the previous figures. */
const SURVEY_WAIT_MS = 2000;

interface Tally {
  count: number;
  milliseconds: number;
}

export class Metrics {
  readonly #store: Store;
  readonly #registry = new Registry();
  readonly #pendingRequests = new Map<object, Map<number, Tally>>();
  readonly #pendingVerdicts = new Map<Verdict, number>();
  #survey: Promise<void> | undefined;
  #nextSurveyAt = 0;

  readonly #requests = this.#counter('http_requests_total', 'Requests answered.', [
    'method',
    'route',
    'status',
  ]);
  readonly #seconds = this.#counter('http_request_seconds_total', 'Time spent on requests.', [
    'method',
    'route',
  ]);
  readonly #verdicts = this.#counter('verdicts_total', 'Verdicts given, by result.', ['result']);
  readonly #findings = this.#counter('verdict_findings_total', 'Verdicts that held a finding code.', [
    'code',
    'severity',
  ]);
  readonly #hosts = this.#gauge('hosts', 'Hosts in the fleet.');
  readonly #staleHosts = this.#gauge('stale_hosts', 'Hosts that have not reported within the stale limit.');
  readonly #vms = this.#gauge('vms', 'Registered VMs.');
  readonly #stranded = this.#gauge('stranded_vms', 'VMs with at most one known destination.', [
    'destinations',
  ]);
  readonly #drift = this.#gauge('drift_events_24h', 'Drift events of the last 24 hours.', ['direction']);
  readonly #revision = this.#gauge('revision', 'The revision that this replica has reached.');
  readonly #away = this.#gauge(
    'database_away_seconds',
    'How long Postgres has not answered; 0 while it does.',
  );

  constructor(store: Store) {
    this.#store = store;
    for (const result of ['compatible', 'incompatible', 'unknown']) this.#verdicts.inc({ result }, 0);
  }

  get contentType(): string {
    return this.#registry.contentType;
  }

  /** Counts every request that the application answers. */
  watch(app: FastifyInstance): void {
    collectDefaultMetrics({ register: this.#registry });
    app.addHook('onResponse', (request, reply, done) => {
      const byStatus = obtain(
        this.#pendingRequests,
        request.routeOptions.config,
        () => new Map<number, Tally>(),
      );
      const tally = obtain(byStatus, reply.statusCode, () => ({ count: 0, milliseconds: 0 }));
      tally.count += 1;
      tally.milliseconds += reply.elapsedTime;
      done();
    });
  }

  countVerdict(verdict: Verdict): void {
    this.#pendingVerdicts.set(verdict, (this.#pendingVerdicts.get(verdict) ?? 0) + 1);
    if (this.#pendingVerdicts.size > MAX_PENDING_VERDICTS) this.#settleVerdicts();
  }

  async scrape(): Promise<string> {
    const store = this.#store;
    this.#settleRequests();
    this.#settleVerdicts();
    this.#revision.set(store.fleet.revision);
    this.#away.set(store.outOfTouchMs / 1000);
    await Promise.race([this.#surveyFleet(), sleep(SURVEY_WAIT_MS, undefined, { ref: false })]);
    return this.#registry.metrics();
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name: `canmigrate_${name}`, help, labelNames, registers: [this.#registry] });
  }

  #gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ name: `canmigrate_${name}`, help, labelNames, registers: [this.#registry] });
  }

  #settleRequests(): void {
    for (const [config, byStatus] of this.#pendingRequests) {
      const { method = 'other', url: route = 'unmatched' } = config as { method?: string; url?: string };
      for (const [status, { count, milliseconds }] of byStatus) {
        this.#requests.inc({ method: String(method), route, status }, count);
        this.#seconds.inc({ method: String(method), route }, milliseconds / 1000);
      }
    }
    this.#pendingRequests.clear();
  }

  #settleVerdicts(): void {
    for (const [{ verdict: result, findings }, count] of this.#pendingVerdicts) {
      this.#verdicts.inc({ result }, count);
      const distinct = new Map(
        findings.map(({ code, severity }) => [`${code} ${severity}`, { code, severity }]),
      );
      for (const labels of distinct.values()) this.#findings.inc(labels, count);
    }
    this.#pendingVerdicts.clear();
  }

  /** Scrapes need no token, so however often they come, they share one survey and cannot hurry a costly one. */
  #surveyFleet(): Promise<void> | undefined {
    if (this.#survey || performance.now() < this.#nextSurveyAt) return this.#survey;
    const started = performance.now();
    this.#survey = Promise.allSettled([inSlices(this.#countFleet()), this.#countDrift()]).then(() => {
      const took = performance.now() - started;
      this.#nextSurveyAt = took > CHEAP_SURVEY_MS ? started + took / SURVEY_SHARE : 0;
      this.#survey = undefined;
    });
    return this.#survey;
  }

  *#countFleet(): Work<void> {
    const { fleet, now, staleAfterMs } = this.#store;
    const policy = { now: now(), staleAfterMs };
    const hosts = [...fleet.hosts.values()];
    const vms = [...fleet.vms.values()];
    const stranded = yield* strandedIn(yield* currentView(fleet, policy), vms);
    this.#hosts.set(hosts.length);
    this.#staleHosts.set(hosts.filter((host) => isStale(host, policy)).length);
    this.#vms.set(vms.length);
    for (const [destinations, { length }] of Object.entries(stranded))
      this.#stranded.set({ destinations }, length);
  }

  /** From the database, so that every replica gives the same figure. While that is away, the last one stands. */
  async #countDrift(): Promise<void> {
    if (this.#store.outOfTouchMs > 0) return;
    const since = this.#store.now() - DAY_MS;
    const buckets = [...(await countDriftByTime(this.#store, { since }, DAY_MS, since)).values()];
    for (const direction of DIRECTIONS) {
      this.#drift.set(
        { direction },
        buckets.reduce((sum, counts) => sum + (counts[direction] ?? 0), 0),
      );
    }
  }
}
