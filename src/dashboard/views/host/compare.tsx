import type { ReactNode } from 'react';
import { useAnswer } from '../../api/queries.ts';
import { api } from '../../api/session.ts';
import { minuteOf } from '../../format.ts';
import { useParams } from '../../location.ts';
import { Differences } from '../../parts/differences.tsx';
import { HostField, TextField } from '../../parts/fields.tsx';
import { Filters } from '../../parts/form.tsx';
import { Mark } from '../../parts/mark.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';

function Move({ source, destination }: { source: string; destination: string }): ReactNode {
  const verdict = useAnswer(['move', source, destination], () =>
    api.GET('/v1/hosts/{source}/destinations/{destination}', { params: { path: { source, destination } } }),
  ).data?.verdict;
  return (
    verdict && (
      <span>
        {source} to {destination}: <Mark kind={verdict} />
      </span>
    )
  );
}

function Diff({ host, other, asOf }: { host: string; other: string; asOf?: string }): ReactNode {
  const query = { from: host, to: other, fromAsOf: asOf && `${asOf}:00Z` };
  const diff = useAnswer(['diff', query], () => api.GET('/v1/diff', { params: { query } }));
  return (
    <Loaded query={diff}>
      {({ capabilities, details }) => (
        <>
          {!asOf && (
            <p className="card-head">
              <Move source={host} destination={other} />
              <Move source={other} destination={host} />
            </p>
          )}
          {capabilities.length === 0 ? (
            <Empty>Their capabilities are the same.</Empty>
          ) : (
            <Differences
              differences={capabilities}
              details={details}
              sides={asOf ? [`${host} at ${minuteOf(asOf)}`, `${other} now`] : [host, other]}
            />
          )}
        </>
      )}
    </Loaded>
  );
}

export function Compare({ host }: { host: string }): ReactNode {
  const { with: other, asOf } = useParams();
  return (
    <>
      <Filters action="Compare">
        <HostField name="with" label="With host" wide />
        <TextField name="asOf" label="This host as of (UTC)" type="datetime-local" />
      </Filters>
      <div className="card">
        {other || asOf ? (
          <Diff host={host} other={other ?? host} asOf={asOf} />
        ) : (
          <Empty>Name another host, or give a time to compare this one with its past.</Empty>
        )}
      </div>
    </>
  );
}
