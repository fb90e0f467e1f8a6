/** The usual fleet beside one ten times its size. */
import { type BenchFleet, generateFleet } from '../fleet.ts';
import { compare } from '../load.ts';
import { verdicts } from '../loads.ts';
import { medianMs, type Server, startService } from '../servers.ts';
import { describeFleet, figure, judged, printTable, type Suite } from '../suite.ts';

const FACTOR = 10;
const MOST_MIB = 1024;

async function fleetWideMs(service: Server, { hosts }: BenchFleet): Promise<Record<string, number>> {
  return {
    'Start-up, ms': service.startUpMs,
    'The matrix, ms': await medianMs(service, '/v1/matrix', 9),
    "One host's drain, ms": await medianMs(service, `/v1/hosts/${hosts[0]?.name}/drain`, 9),
  };
}

export const scale: Suite = async ({ shape, seconds }) => {
  const smallFleet = await generateFleet(shape);
  const largeFleet = await generateFleet({ ...shape, hosts: FACTOR * shape.hosts });
  const [small, large] = [await startService(smallFleet.dataDir), await startService(largeFleet.dataDir)];
  const rates = await compare(
    { small: verdicts(small, smallFleet), large: verdicts(large, largeFleet) },
    seconds,
  );
  const [smallMs, largeMs] = [await fleetWideMs(small, smallFleet), await fleetWideMs(large, largeFleet)];
  const [smallMiB, largeMiB] = [small.peakMiB(), large.peakMiB()];
  await Promise.all([small.stop(), large.stop()]);

  const cells = (before: number, after: number): string[] => [
    figure(before),
    figure(after),
    `${figure(after / before)}×`,
  ];
  const [smallRate, largeRate] = [rates.small.perSecond, rates.large.perSecond];
  printTable(
    'Ten times the fleet',
    ['', describeFleet(smallFleet), describeFleet(largeFleet), 'Ratio', 'Target'],
    [
      ['Verdicts/s', ...cells(smallRate, largeRate), judged(largeRate >= 0.8 * smallRate, '0.8×')],
      ['Peak resident, MiB', ...cells(smallMiB, largeMiB), judged(largeMiB < MOST_MIB, 'under 1 GiB')],
      ...Object.entries(smallMs).map(([work, before]) => {
        const after = largeMs[work] ?? Number.NaN;
        return [work, ...cells(before, after), judged(after <= FACTOR * before, `at most ${FACTOR}×`)];
      }),
    ],
  );
};
