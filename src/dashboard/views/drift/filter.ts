/** The drift view's URL as the query that the chart, the list and the export share. */
import type { Schemas } from '../../../client/index.ts';
import { daysAgo } from '../../format.ts';
import type { Params } from '../../location.ts';

export const PERIODS = { day: '24 hours', week: '7 days', '': '30 days', year: '52 weeks' };

const HOUR_MS = 3_600_000;
const BUCKET_MS = { hour: HOUR_MS, day: 24 * HOUR_MS, week: 7 * 24 * HOUR_MS };

export type Bucket = keyof typeof BUCKET_MS;

const MONTH: [days: number, Bucket] = [30, 'day'];
const SPANS = new Map<string, typeof MONTH>([
  ['day', [1, 'hour']],
  ['week', [7, 'day']],
  ['year', [364, 'week']],
]);

export const DIRECTIONS = {
  '': 'Any',
  losses: 'Lost or lowered',
  gains: 'Gained or raised',
  others: 'Neither',
};

type Trend = Exclude<keyof typeof DIRECTIONS, ''>;

export const TRENDS: Record<Trend, Schemas['Direction'][]> = {
  losses: ['lost', 'lowered'],
  gains: ['gained', 'raised'],
  others: ['changed', 'reported', 'unreported'],
};

interface DriftQuery {
  readonly host?: string[];
  readonly selector?: string;
  readonly capability?: string[];
  readonly direction?: Schemas['Direction'][];
  readonly since: string;
  readonly until?: string;
}

const spanOf = ({ period = '' }: Params): typeof MONTH => SPANS.get(period) ?? MONTH;

export const bucketOf = (params: Params): Bucket => spanOf(params)[1];

/** The whole period. */
export function periodQuery(params: Params): DriftQuery {
  const { host, selector, capability, direction } = params;
  return {
    host: host ? [host] : undefined,
    selector,
    capability: capability ? [capability] : undefined,
    direction: Object.entries(TRENDS).find(([trend]) => trend === direction)?.[1],
    since: daysAgo(spanOf(params)[0]),
  };
}

/** The bar that was picked in the chart, or else the whole period. */
export function eventsQuery(params: Params): DriftQuery {
  const query = periodQuery(params);
  const start = Date.parse(params.bar ?? '');
  if (Number.isNaN(start)) return query;
  // The first bar counts only from where the period starts.
  const since = new Date(Math.max(start, Date.parse(query.since))).toISOString();
  return { ...query, since, until: new Date(start + BUCKET_MS[bucketOf(params)] - 1).toISOString() };
}
