import { expect, it } from 'vitest';

import { offers } from '../../src/capabilities/cpu/offer.ts';
import { flagEntries } from '../../src/capabilities/flags.ts';
import { needsOfHost, resolveNeeds } from '../../src/capabilities/needs.ts';
import { parseReport } from '../../src/capabilities/report.ts';
import { readCommandLine } from '../../src/formats/command-line/read.ts';
import { readDomainXml } from '../../src/formats/domain/read.ts';
import { readHostFiles } from '../../src/formats/host.ts';
import { judge } from '../../src/rules/verdict.ts';
import { describeWith } from '../support/requires.ts';
import { listSamples, readSample } from '../support/samples.ts';
import { domain } from './hosts.ts';

const profileOf = (...path) => readHostFiles([{ content: readSample(...path) }]).profile;
const verdict = (launch, source, destination) =>
  judge({ needs: resolveNeeds(launch, source.facts), destination });

describeWith('samples', 'the domains in the samples', () => {
  const INVALID = 'pseries-features-invalid-machine.xml';
  // Given no CPU, libvirt writes in its POWER host's own model, which is then the same CPU by name.
  const comparable = (needs) => ({
    ...needs,
    id: undefined,
    power: needs.power && { ...needs.power, hostCpu: undefined },
  });
  const read = (name) => readDomainXml(readSample('domains', name));

  it('are all read, but for the one that libvirt refuses anywhere', () => {
    const names = listSamples('domains').filter((name) => name.endsWith('.xml') && name !== INVALID);
    expect(names.length).toBeGreaterThan(40);
    for (const name of names) expect(read(name).name, name).toBeTruthy();
    expect(() => read(INVALID)).toThrow(expect.objectContaining({ code: 'invalid-xml' }));
  });

  it('have the needs of their command lines', () => {
    const qemu = { options: ['sandbox'] };
    const hosts = {
      x86_64: parseReport({
        arch: 'x86_64',
        qemu,
        cpu: { physBits: 46, features: ['acpi', 'vmx', '3dnowext'] },
      }),
      ppc64: parseReport({ arch: 'ppc64', qemu, cpu: { model: 'POWER9' } }),
    };
    const names = listSamples('domains').filter((name) => name.endsWith('.args'));
    expect(names).toHaveLength(20);
    for (const name of names) {
      const line = readCommandLine(readSample('domains', name));
      for (const xml of [name.replace('.args', '.xml'), name.replace(/\.\w+-latest\.args/, '.xml')]) {
        const { launch, name: vm, uuid } = read(xml);
        expect([vm, uuid], xml).toEqual([line.name, line.uuid]);
        const { facts } = hosts[launch.arch].profile;
        const [fromXml, fromLine] = [launch, line.launch].map((each) => ({
          ...comparable(resolveNeeds(each, facts)),
        }));
        // Where libvirt works the CPU out from its host, the next test compares it.
        const cpu = fromXml.cpu?.derived === 'host-model' ? fromLine.cpu : fromXml.cpu;
        // These two are libvirt's own checks, of which a command line shows nothing.
        expect
          .soft({ ...fromXml, cpu: cpu && { ...cpu, strict: undefined, forbidden: undefined } }, xml)
          .toEqual(fromLine);
      }
    }
  });

  it('resolve host-model to what libvirt passed to QEMU', () => {
    const { facts } = profileOf('domcaps', 'qemu_9.1.0-q35.x86_64.xml');
    const name = 'cpu-host-model-kvm.x86_64-latest';
    const fromXml = resolveNeeds(read(`${name}.xml`).launch, facts).cpu.features;
    const fromLine = resolveNeeds(readCommandLine(readSample('domains', `${name}.args`)).launch, facts).cpu
      .features;
    // libvirt counts svm into the model, though KVM leaves it out; QEMU's model has topoext, which libvirt's lacks.
    expect(fromXml.filter((feature) => !fromLine.includes(feature))).toEqual([
      'npt',
      'nrip-save',
      'svm',
      'vme',
    ]);
    expect(fromLine.filter((feature) => !fromXml.includes(feature))).toEqual(['topoext']);
  });
});

describeWith('samples', 'the real CPUs in the samples', () => {
  it("block each named model for QEMU's own unavailable-features", () => {
    const files = listSamples('cputest').filter((name) => name.endsWith('.json'));
    const source = profileOf('cputest', 'x86_64-cpuid-Cooperlake.json');
    let compared = 0;
    for (const file of files) {
      const destination = profileOf('cputest', file);
      const replies = JSON.parse(`[${readSample('cputest', file).replace(/^\}\s*\{/gm, '},{')}]`);
      for (const { name, 'unavailable-features': lacking } of replies[1]?.return ?? []) {
        if (['host', 'max'].includes(name)) continue;
        const expected = [...new Set(lacking.filter(Boolean))].sort();
        const blockers = (cpu) => {
          const { findings } = verdict(readCommandLine(['-cpu', cpu]).launch, source, destination);
          return findings
            .filter(({ severity }) => severity === 'blocker')
            .map(({ capability }) => capability);
        };
        const keys = expected.map((feature) => `cpu.feature.${feature}`);
        expect.soft(blockers(name), `${name} on ${file}`).toEqual(keys);
        if (expected.length > 0) expect.soft(blockers(`${name},-${expected[0]}`)).not.toContain(keys[0]);
        compared += 1;
      }
    }
    expect(compared).toBeGreaterThan(800);
  });

  it('take their own passthrough guests', () => {
    for (const folder of ['cputest', 'domcaps', 'capabilities', 'cpuinfo']) {
      for (const file of listSamples(folder).filter(
        (name) => folder !== 'cputest' || name.endsWith('.json'),
      )) {
        const destination = profileOf(folder, file);
        const { findings } = judge({ needs: needsOfHost(destination.facts), destination });
        expect
          .soft(
            findings.filter(({ code }) => code.startsWith('cpu.')),
            file,
          )
          .toEqual([]);
      }
    }
  });

  it.each([
    ['qemu_4.2.0.x86_64.xml', 'caps_4.2.0_x86_64.replies'],
    ['qemu_9.1.0-q35.x86_64.xml', 'caps_9.1.0_x86_64.replies'],
    ['qemu_8.2.0.s390x.xml', 'caps_8.2.0_s390x.replies'],
  ])("read from libvirt's %s agree with the QMP that libvirt made it from", (xml, replies) => {
    const fromQemu = profileOf('qmp', replies).facts;
    const fromLibvirt = profileOf('domcaps', xml).facts;
    const names = flagEntries(fromLibvirt.cpu.features).map(([name]) => name);
    expect(names.length).toBeGreaterThan(60);
    expect(names.filter((name) => offers(fromLibvirt, name) !== offers(fromQemu, name))).toEqual([]);
  });
});

/** Where the question "can it migrate?" has another answer than libvirt's "does this CPU fit?". */
const DIFFERENCES = {
  'ppc64-guest-compat-bad.xml on ppc64-host.xml': ['compatible', 'libvirt has no power7+ mode; QEMU has'],
  'ppc64-host+guest-compat-bad.xml on ppc64-host.xml': ['compatible', 'the same'],
  'ppc64-guest-legacy-bad.xml on ppc64-host.xml': [
    'incompatible',
    'a stepping that libvirt lacks is still a POWER8',
  ],
  'ppc64-host+guest-legacy-bad.xml on ppc64-host.xml': ['incompatible', 'the same'],
  'ppc64-host.xml on ppc64-host-no-vendor.xml': ['compatible', 'every POWER7 is made by IBM'],
  'x86_64-host.xml on x86_64-host-no-vendor.xml': [
    'unknown',
    'a vendor that is not reported may be the same',
  ],
  'x86_64-bogus-feature.xml on x86_64-host.xml': ['unknown', 'a name that we do not know may be a new one'],
  'x86_64-bogus-model.xml on x86_64-host.xml': ['unknown', 'the same'],
  'x86_64-exact-force-Haswell.xml on x86_64-host-SandyBridge.xml': [
    'incompatible',
    "QEMU's Haswell, which the guest gets, has abm, f16c and rdrand; libvirt's has not",
  ],
};

describeWith('samples', "libvirt's CPU comparisons", () => {
  it('agree with our verdicts, but for the differences explained', () => {
    const rows = readSample('cputest', 'EXPECTED.tsv')
      .split('\n')
      .map((line) => line.split('\t'));
    const differences = {};
    for (const [, arch, hostFile, otherFile, , expected] of rows.filter(
      ([operation]) => operation === 'compare',
    )) {
      const host = profileOf('cputest', hostFile);
      const other = readSample('cputest', otherFile);
      const ours = () => {
        if (other.includes('<arch>'))
          return judge({ needs: needsOfHost(profileOf('cputest', otherFile).facts), destination: host });
        const os = `<type arch='${arch}'>hvm</type>`;
        const { findings } = verdict(readDomainXml(domain(other, { os })).launch, host, host);
        return { findings: findings.filter(({ capability }) => capability.startsWith('cpu.')) };
      };
      let answer: string;
      try {
        const severities = ours().findings.map(({ severity }) => severity);
        answer = severities.includes('blocker')
          ? 'incompatible'
          : severities.includes('unknown')
            ? 'unknown'
            : 'compatible';
      } catch (error) {
        if (error.name !== 'InputError') throw error;
        answer = 'error';
      }
      const theirs = {
        IDENTICAL: 'compatible',
        SUPERSET: 'compatible',
        INCOMPATIBLE: 'incompatible',
        ERROR: 'error',
      }[expected];
      if (answer !== theirs) differences[`${otherFile} on ${hostFile}`] = answer;
    }
    expect(differences).toEqual(
      Object.fromEntries(Object.entries(DIFFERENCES).map(([row, [answer]]) => [row, answer])),
    );
  });
});
