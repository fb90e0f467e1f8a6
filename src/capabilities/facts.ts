import type { Flags } from './flags.ts';
import type { Levels } from './power/spapr.ts';

/**
 * What is known of one host, in canonical form: one spelling a name, lists sorted, levels as numbers.
 * An absent member is "not reported". Profiles are stored in this shape, so members are only ever added.
 */
export interface Facts {
  readonly arch: string;
  readonly accelerator?: string;
  readonly qemu?: QemuFacts;
  readonly spapr?: SpaprFacts;
  readonly cpu?: CpuFacts;
  readonly kernel?: KernelFacts;
  readonly custom?: Custom;
}

export type Custom = Readonly<Record<string, string | number | boolean>>;

export interface MachineType {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly default?: boolean;
  /** The CPU model of a guest that names none. */
  readonly defaultCpu?: string;
  /** Its default spapr levels on the host's best CPU. */
  readonly spaprDefaults?: Levels;
}

export interface OptionParameter {
  readonly name: string;
  readonly type?: string;
  readonly help?: string;
}

export interface QemuFacts {
  readonly version?: string;
  /** The distribution's name for the build. */
  readonly package?: string;
  readonly machines?: readonly MachineType[];
  /** Set where `machines` names only some, as domcapabilities does. */
  readonly machinesPartial?: boolean;
  /** The id of the QMP schema, which is stored apart because many profiles share it. */
  readonly schema?: string;
  readonly options?: Flags;
  readonly optionParameters?: Readonly<Record<string, readonly OptionParameter[]>>;
  readonly devices?: Flags;
  readonly migrationCapabilities?: Flags;
  /** The answer to `query-qemu-capabilities`. */
  readonly features?: Flags;
}

export interface SpaprFacts {
  readonly supported?: Levels;
  readonly explicit?: Levels;
  /** Every capability that this QEMU has a machine property for. */
  readonly known?: readonly string[];
}

/** A host's own word on a named CPU model. */
export interface CpuModel {
  readonly usable?: boolean;
  /** The model's features that this host cannot provide: QEMU's `unavailable-features`. */
  readonly unavailable?: readonly string[];
  /** The model's full expansion. */
  readonly features?: readonly string[];
  readonly aliasOf?: string;
}

export interface CpuFacts {
  readonly vendor?: string;
  /** On POWER, the CPU that every guest gets. An emulator, which can give any, leaves it out. */
  readonly model?: string;
  /** What the hypervisor offers to guests. */
  readonly features?: Flags;
  /** Features that this QEMU knows but cannot offer here. One in neither list it has never heard of. */
  readonly unavailableFeatures?: readonly string[];
  /** Every named model that this QEMU has. */
  readonly models?: Readonly<Record<string, CpuModel>>;
  readonly physBits?: number;
  readonly tsc?: { readonly frequencyHz?: number; readonly scaling?: boolean };
  readonly microcode?: string;
}

export interface KernelFacts {
  readonly release?: string;
  /** What the kernel offers to guests, such as `mmu-radix`. */
  readonly features?: Flags;
  /** KVM module parameters, keyed like `kvm_intel.nested`. */
  readonly parameters?: Readonly<Record<string, string>>;
  /** In bytes, ascending: the base page size, then the huge ones. */
  readonly pageSizes?: readonly number[];
  readonly mitigations?: Readonly<Record<string, string>>;
}
