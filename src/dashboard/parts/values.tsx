import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Schemas } from '../../client/index.ts';
import { ago, minuteOf } from '../format.ts';
import { href, labelSelector } from '../location.ts';
import { Icon } from './icon.tsx';

type Reported = Schemas['CapabilityValue'] | null;

export function Value({ of }: { of: Reported }): ReactNode {
  if (of === null) return <span className="muted">not reported</span>;
  if (typeof of === 'boolean') return <code>{of ? 'yes' : 'no'}</code>;
  const isHash = /^[0-9a-f]{32}$/.test(String(of));
  return isHash ? <code title={String(of)}>{String(of).slice(0, 8)}…</code> : <code>{of}</code>;
}

export function Transition({ before, after }: { before: Reported; after: Reported }): ReactNode {
  return (
    <span className="transition">
      <Value of={before} />
      <Icon name="right" />
      <span className="unseen"> to </span>
      <Value of={after} />
    </span>
  );
}

export function Ago({ time }: { time: string }): ReactNode {
  return (
    <time dateTime={time} title={`${minuteOf(time)} UTC`}>
      {ago(time)}
    </time>
  );
}

export function Labels({ labels }: { labels: Readonly<Record<string, string>> }): ReactNode {
  return (
    <span className="chips">
      {Object.entries(labels).map(([key, value]) => (
        <Link key={key} className="chip" href={href('/hosts', { selector: labelSelector(key, value) })}>
          {key}={value}
        </Link>
      ))}
    </span>
  );
}
