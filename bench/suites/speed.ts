/** A scheduler's and an agent's requests, each beside its reference. */
import { AgentError } from '../../src/agent/error.ts';
import { probe } from '../../src/agent/probe.ts';
import { generateFleet } from '../fleet.ts';
import { compare, drive, type Load, type Rate } from '../load.ts';
import { agentReports, bareRoute, destinations, reports, verdicts } from '../loads.ts';
import { type Server, startBare, startService } from '../servers.ts';
import { describeFleet, figure, judged, printTable, RATE_COLUMNS, rateCells, type Suite } from '../suite.ts';

/** More than every host of 10,000 changing once a minute. */
const REPORTS_A_SECOND = 200;

function row(work: string, rate: Rate | undefined, reference?: Rate, least?: number): string[][] {
  if (!rate) return [];
  if (!reference) return [[work, ...rateCells(rate)]];
  const ratio = rate.perSecond / reference.perSecond;
  const target = least === undefined ? '' : judged(ratio >= least, `${least}×`);
  return [[work, ...rateCells(rate), `${figure(ratio)}×`, target]];
}

/** Measures some loads while another goes on in the background. */
async function during<Result>(background: Load, measuring: Promise<Result>): Promise<Result> {
  const { perSecond } = await drive(background, () => measuring);
  if (perSecond < 0.9 * REPORTS_A_SECOND)
    throw new Error(`only ${figure(perSecond)} reports a second got in`);
  return measuring;
}

async function agentRates(
  service: Server,
  seconds: number,
): Promise<Partial<Record<'changed' | 'unchanged', Rate>>> {
  try {
    return await compare(
      agentReports(service, await probe({ qemu: 'qemu-system-x86_64', accel: 'tcg' })),
      seconds,
    );
  } catch (error) {
    if (!(error instanceof AgentError)) throw error;
    console.error(`Leaving out a real agent's reports: ${error.message}`);
    return {};
  }
}

export const speed: Suite = async ({ shape, seconds, peer }) => {
  const fleet = await generateFleet(shape);
  const [bare, service] = [await startBare(), await startService(fleet.dataDir)];
  const reads = { verdicts: verdicts(service, fleet), destinations: destinations(service, fleet) };
  const writes = reports(service, fleet);
  const quiet = await compare(Object.assign({ bare: bareRoute(bare), ...reads, ...writes }, peer), seconds);
  const busy = await during({ ...writes.changed, pace: REPORTS_A_SECOND }, compare(reads, seconds));
  const agent = await agentRates(service, seconds);
  await Promise.all([bare.stop(), service.stop()]);

  const meanwhile = `… while ${REPORTS_A_SECOND} changed reports arrive a second`;
  printTable(
    describeFleet(fleet),
    ['Work', ...RATE_COLUMNS, 'Against the reference', 'Target'],
    [
      ...row('Reference: a bare Fastify route', quiet.bare),
      ...row('One VM-to-host verdict', quiet.verdicts, quiet.bare, 0.6),
      ...row(meanwhile, busy.verdicts, quiet.bare),
      ...row("Reference: Placement's `which_hosts`", quiet.whichHosts),
      ...row("A VM's destinations", quiet.destinations, quiet.whichHosts, 200),
      ...row(meanwhile, busy.destinations, quiet.whichHosts),
      ...row("Reference: Placement's trait update", quiet.traitUpdate),
      ...row('A changed report, durable', quiet.changed, quiet.traitUpdate, 3),
      ...row('An unchanged report', quiet.unchanged, quiet.traitUpdate, 10),
      ...row("An agent's whole report, changed", agent.changed, quiet.traitUpdate),
      ...row("An agent's whole report, unchanged", agent.unchanged, quiet.traitUpdate),
    ],
  );
};
