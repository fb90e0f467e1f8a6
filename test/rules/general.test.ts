import { describe, expect, it } from 'vitest';
import { ask, power9 } from './ask.ts';

const qemu = (parts) => power9({ qemu: { ...power9().qemu, ...parts } });
const NEWER = qemu({
  machines: [{ name: 'pseries-7.2' }, { name: 'pseries-8.0', aliases: ['pseries'], default: true }],
});
const UNVERSIONED = qemu({ machines: [{ name: 'pseries' }] });
const BY_LIBVIRT = '-M pseries -mon chardev=charmonitor -device spapr-vty';
const SCHEMA = [
  { name: 'stop', 'meta-type': 'command', 'arg-type': '0', 'ret-type': '0' },
  { name: '0', 'meta-type': 'object', members: [] },
];

describe('rules for every architecture', () => {
  it.each([
    [
      'another architecture, and nothing else',
      { vm: '-M pseries,cap-htm=on', to: { arch: 'x86_64' } },
      ['blocker arch.mismatch arch'],
    ],
    ['no KVM', { vm: {}, to: power9({ accelerator: 'tcg' }) }, ['blocker accelerator.mismatch accelerator']],
    [
      'an unreported accelerator',
      { vm: '-enable-kvm', to: power9({ accelerator: undefined }) },
      ['unknown accelerator.not-reported accelerator'],
    ],
    ["an alias, resolved on the VM's own host", { vm: '-M pseries', to: NEWER }, []],
    [
      'a machine type that is too new',
      { vm: '-M pseries', from: NEWER },
      ['blocker machine.missing machine.type'],
    ],
    [
      'an alias that moves on the destination',
      { vm: '-M pseries', to: NEWER, started: '-M pseries' },
      ['blocker machine.mismatch machine.type'],
    ],
    [
      'an alias that nothing explains',
      { vm: '-M pseries', from: qemu({ machines: undefined }) },
      ['unknown machine.unresolved machine.type'],
    ],
    [
      'a build whose only pseries type has no version',
      { vm: '-M pseries', from: UNVERSIONED, to: UNVERSIONED },
      [],
    ],
    [
      'the same, to a build where that name is an alias',
      { vm: '-M pseries', from: UNVERSIONED },
      ['blocker machine.missing machine.type'],
    ],
    [
      'an alias listed as a type beside its versions',
      { vm: '-M pseries', from: qemu({ machines: [{ name: 'pseries' }, { name: 'pseries-7.2' }] }) },
      ['unknown machine.unresolved machine.type'],
    ],
    [
      'an alias listed as a type in a partial list',
      { vm: '-M pseries', from: qemu({ ...UNVERSIONED.qemu, machinesPartial: true }) },
      ['unknown machine.unresolved machine.type'],
    ],
    [
      'a partial list of machine types',
      { vm: '-M pseries-4.1', to: qemu({ ...NEWER.qemu, machinesPartial: true }) },
      ['unknown machine.not-reported machine.type'],
    ],
    [
      'a kernel feature that is absent',
      { vm: { kernel: { features: ['Secure_Guest'] } } },
      ['blocker kernel.feature-missing kernel.feature.secure-guest'],
    ],
    [
      'a kernel feature that is not reported',
      { vm: { kernel: { features: ['x'] } }, to: power9({ kernel: {} }) },
      ['unknown kernel.feature-not-reported kernel.feature.x'],
    ],
    [
      "a host pair's kernel features",
      { to: power9({ kernel: { features: ['mmu-hash', 'mmu-radix'] } }) },
      ['blocker kernel.feature-missing kernel.feature.xive'],
    ],
    [
      'custom values that are met',
      {
        vm: { custom: { a: 3, b: true, c: 'x', d: false } },
        to: power9({ custom: { a: 4, b: true, c: 'x' } }),
      },
      [],
    ],
    [
      'custom values that are not',
      { vm: { custom: { a: 3, c: 'x', constructor: true } }, to: power9({ custom: { a: 2, c: 'y' } }) },
      [
        'blocker custom.not-met custom.a',
        'blocker custom.not-met custom.c',
        'unknown custom.not-reported custom.constructor',
      ],
    ],
    [
      'a build without seccomp',
      { vm: '-sandbox on,spawn=deny', to: qemu({ options: ['drive'] }) },
      ['blocker qemu.option-missing qemu.option.sandbox'],
    ],
    [
      'a device model that is not reported',
      { vm: '-device spapr-vty' },
      ['unknown qemu.not-reported qemu.device.spapr-vty'],
    ],
    ["libvirt's devices, where no host reports any", { vm: BY_LIBVIRT }, ['warning assumed assumed']],
    [
      "libvirt's devices, where the source does",
      { vm: BY_LIBVIRT, from: qemu({ devices: ['spapr-vty'] }) },
      ['unknown qemu.not-reported qemu.device.spapr-vty'],
    ],
    [
      "libvirt's devices, known to be missing",
      { vm: BY_LIBVIRT, to: qemu({ devices: [] }) },
      ['blocker qemu.device-missing qemu.device.spapr-vty'],
    ],
    [
      'QMP paths',
      { vm: { qemu: { qmp: ['stop', 'cont'] } }, to: qemu({ schema: SCHEMA }) },
      ['blocker qemu.qmp-missing qemu.qmp.cont'],
    ],
    [
      'a migration capability that the source lacks',
      {
        vm: {},
        migration: ['multifd'],
        from: qemu({ migrationCapabilities: [] }),
        to: qemu({ migrationCapabilities: ['multifd'] }),
      },
      ['blocker migration.capability-missing qemu.migration.multifd'],
    ],
    [
      'passed-through devices, said once',
      { vm: '-device vfio-pci,host=1 -device vfio-pci,host=2', to: qemu({ devices: ['vfio-pci'] }) },
      ['blocker vm.host-device host-device.vfio-pci'],
    ],
    [
      'a passed-through device with failover',
      { vm: '-device vfio-pci,failover_pair_id=net0', to: qemu({ devices: ['vfio-pci'] }) },
      [],
    ],
  ])('%s', (_title, question, said) => {
    expect(ask(question).said).toEqual(said);
  });
});
