import { z } from 'zod';
import { nativeReportSchema } from '../../capabilities/report-schema.ts';
import { readHostFiles } from '../../formats/host.ts';
import { REPORT_LIMIT } from '../body.ts';
import { filesOf } from '../multipart.ts';
import type { Routes } from '../route.ts';
import { fileSchema, hostParams, revisionSchema } from '../schemas/common.ts';
import { PROFILE_EXAMPLE, profileSchema } from '../schemas/host.ts';
import { fingerprint, ReportCache } from './report-cache.ts';

const reportSchema = nativeReportSchema.meta({
  id: 'Report',
  description: 'Only `arch` is required. An absent list means "not reported"; an empty one means "none".',
  examples: [
    {
      arch: 'ppc64le',
      accelerator: 'kvm',
      labels: { pool: 'p9' },
      qemu: { version: '7.2.22', machines: [{ name: 'pseries-7.2', aliases: ['pseries'], default: true }] },
      spapr: { supported: { 'cap-htm': 'off', 'cap-ibs': 'fixed-ccd', 'cap-hpt-max-page-size': '16M' } },
      cpu: { vendor: 'IBM', model: 'POWER9' },
      kernel: { release: '6.1.0-28', features: ['mmu-radix', 'mmu-hash', 'xive'] },
    },
  ],
});

const receiptSchema = z
  .object({
    revision: revisionSchema,
    profile: profileSchema,
    changed: z.boolean().describe('The host is new, or has another profile or other labels.'),
    late: z
      .literal(true)
      .optional()
      .describe("The report was older than the host's newest, and was passed over."),
  })
  .meta({ id: 'ReportReceipt', examples: [{ revision: 412, profile: PROFILE_EXAMPLE, changed: true }] });

export const reportRoutes: Routes = async (app, { store }) => {
  const cache = new ReportCache();

  app.post(
    '/v1/hosts/:host/reports',
    {
      bodyLimit: REPORT_LIMIT,
      config: {
        role: 'agent',
        upload: {
          'application/json': { schema: reportSchema },
          'application/octet-stream': { schema: fileSchema },
          'multipart/form-data': { schema: z.object({ files: z.array(fileSchema) }) },
        },
      },
      schema: {
        operationId: 'reportHost',
        summary: "Replace a host's capabilities",
        description:
          'Takes a native report, a QMP capture, the output of `virsh domcapabilities`, `virsh capabilities` ' +
          'or `lscpu`, or /proc/cpuinfo; or several of them as multipart. A format is told by its content.',
        tags: ['hosts'],
        params: hostParams,
        response: { 200: receiptSchema },
      },
    },
    async ({ params, body, headers, caller }) => {
      const files = filesOf(body, headers['content-type']);
      const key = fingerprint(files);
      const known = cache.get(key);
      const report = known ?? readHostFiles(files);
      const { revision, profile, changed, late } = await store.report(params.host, report, caller);
      if (!known) cache.keep(key, report, profile);
      return { revision, profile: profile.id, changed, late: late || undefined };
    },
  );
};
