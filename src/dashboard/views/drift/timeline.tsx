import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Schemas } from '../../../client/index.ts';
import { useAnswer } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { count, number, sum } from '../../format.ts';
import { hrefWith, useParams } from '../../location.ts';
import { Card } from '../../parts/card.tsx';
import { Loaded } from '../../parts/states.tsx';
import { type Bucket, bucketOf, periodQuery, TRENDS } from './filter.ts';

const TICKS = 6;
const days = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric', timeZone: 'UTC' });

function barsOf({ buckets }: Schemas['DriftTimeline'], bucket: Bucket): Bar[] {
  return buckets.map(({ start, total, counts }) => {
    const of = (directions: readonly string[]): number => sum(directions.map((name) => counts[name] ?? 0));
    const label = bucket === 'hour' ? start.slice(11, 16) : days.format(new Date(start));
    return {
      start,
      label,
      total,
      gains: of(TRENDS.gains),
      losses: of(TRENDS.losses),
      others: of(TRENDS.others),
    };
  });
}

type Bar = Record<keyof typeof TRENDS | 'total', number> & { start: string; label: string };

/** Losses hang below the line and the rest stands on it, all on one scale. */
function Chart({ bars, picked }: { bars: readonly Bar[]; picked?: string }): ReactNode {
  const above = Math.max(0, ...bars.map(({ gains, others }) => gains + others));
  const below = Math.max(0, ...bars.map(({ losses }) => losses));
  const span = above + below || 1;
  const part = (value: number): { height: string } => ({ height: `${(100 * value) / span}%` });
  const every = Math.ceil(bars.length / TICKS);
  return (
    <div className="chart">
      <div className="scale" aria-hidden="true">
        <span>{above > 0 && number(above)}</span>
        <span>{below > 0 && number(below)}</span>
      </div>
      {bars.map(({ start, label, total, gains, losses, others }, index) => {
        const title = `${label}: ${gains} gained or raised, ${losses} lost or lowered, ${others} other`;
        return (
          <div key={start} className="bar">
            <span style={part(span - below - gains - others)} />
            {others > 0 && <span className="others" style={part(others)} />}
            {gains > 0 && <span className="gains" style={part(gains)} />}
            <span className="zero" />
            {losses > 0 && <span className="losses" style={part(losses)} />}
            {total > 0 && (
              <Link href={hrefWith({ bar: start })} title={title} aria-current={start === picked} />
            )}
            {index % every === 0 && <time dateTime={start}>{label}</time>}
          </div>
        );
      })}
    </div>
  );
}

const LEGEND = { gains: 'gained or raised', others: 'other', losses: 'lost or lowered, below the line' };

export function Timeline(): ReactNode {
  const { bar, ...params } = useParams();
  const bucket = bucketOf(params);
  const timeline = useAnswer(['timeline', params], () =>
    api.GET('/v1/drift/counts', { params: { query: { ...periodQuery(params), bucket } } }),
  );
  const total = timeline.data && sum(timeline.data.buckets.map((one) => one.total));
  const legend = Object.entries(LEGEND).map(([trend, title]) => (
    <span key={trend} className="small">
      <span className={`swatch ${trend}`} /> {title}
    </span>
  ));
  return (
    <Card title={total === undefined ? 'Timeline' : `${count(total, 'event')}, by ${bucket}`} aside={legend}>
      <Loaded query={timeline}>{(data) => <Chart bars={barsOf(data, bucket)} picked={bar} />}</Loaded>
    </Card>
  );
}
