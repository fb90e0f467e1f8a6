/** The groups of a matrix: hosts of one profile. */
import type { ReactNode } from 'react';
import type { Schemas } from '../../client/index.ts';
import { sum } from '../format.ts';

export type Group = Schemas['MatrixGroup'];

/** By architecture, the largest first, with the groups of a zone next to each other. */
export function arrange({ groups, zones }: Schemas['Matrix']): Group[] {
  const zoneOf = (group: Group): number => zones.findIndex((zone) => zone.groups.includes(group.id));
  const size = (some: Group[]): number => sum(some.map(({ hostCount }) => hostCount));
  return [...Map.groupBy(groups, ({ arch }) => arch).values()]
    .sort((left, right) => size(right) - size(left))
    .flatMap((some) => [...Map.groupBy(some, ({ name }) => name.split(', ')[0]).values()])
    .flatMap((some) => some.toSorted((left, right) => zoneOf(left) - zoneOf(right)));
}

/** A name is a CPU, then what sets the group apart from others with that CPU. */
export function GroupName({ group }: { group: Group }): ReactNode {
  const [cpu, ...traits] = group.name.split(', ');
  return (
    <span className="group-name" title={group.name}>
      <strong>{cpu}</strong>{' '}
      <span className="muted">
        <bdi>{traits.join(', ')}</bdi>
      </span>
    </span>
  );
}
