/** A VM's definition in a request. It can hold passwords, so only what is read from it goes any further. */
import { z } from 'zod';
import { invalidField } from '../../capabilities/input.ts';
import type { Definition } from '../../capabilities/launch.ts';
import { wordSchema } from '../../capabilities/report-schema.ts';
import { launchOfSpec, parseRunning, runningSchema, specSchema } from '../../capabilities/spec.ts';
import { readCommandLine } from '../../formats/command-line/read.ts';
import { readDomainXml } from '../../formats/domain/read.ts';
import { decodeText } from '../../formats/text.ts';
import { booleanParam } from './common.ts';

export const COMMAND_LINE_EXAMPLE = 'qemu-system-ppc64 -machine pseries-7.2,cap-htm=on -cpu POWER8';

export const definitionFields = {
  commandLine: z
    .union([z.string(), z.array(z.string())], { error: 'expected text or a list of words' })
    .optional()
    .describe("QEMU's command line, as text or as its words."),
  domainXml: z.string().optional().describe("libvirt's domain XML."),
  spec: specSchema.meta({ id: 'Spec', description: 'Needs, stated directly.' }).optional(),
  running: runningSchema
    .meta({
      id: 'Running',
      description: 'What the running guest says of itself. It wins over its definition.',
    })
    .optional(),
};

export const identityFields = {
  uuid: wordSchema.optional().describe('Tells apart VMs that have one name on different hosts.'),
  bootId: wordSchema.optional().describe('Repeating the stored one keeps the needs.'),
  migrated: booleanParam.optional().describe('The VM has moved: keep its needs and change only its host.'),
};

type Written = z.output<z.ZodObject<typeof definitionFields>>;

const FORMS = ['commandLine', 'domainXml', 'spec'] as const;

function readForm({ commandLine, domainXml, spec }: Written): Definition | undefined {
  if (commandLine !== undefined)
    return readCommandLine(Array.isArray(commandLine) ? commandLine : decodeText(commandLine));
  if (domainXml !== undefined) return readDomainXml(domainXml);
  return spec && { launch: launchOfSpec(spec) };
}

/** Undefined where no form is given. `prefix` is the path of these fields in the body, with its dot. */
export function readDefinition(written: Written, prefix = ''): Definition | undefined {
  const [first, second] = FORMS.filter((form) => written[form] !== undefined);
  if (second) throw invalidField(prefix + second, `give ${first} or ${second}, not both`);
  const definition = readForm(written);
  if (!definition || !written.running) return definition;
  return { ...definition, launch: { ...definition.launch, running: parseRunning(written.running) } };
}

export function missingDefinition(prefix = ''): Error {
  return invalidField(`${prefix}commandLine`, 'give one of commandLine, domainXml and spec');
}
