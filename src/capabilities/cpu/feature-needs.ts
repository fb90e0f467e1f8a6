/** The features that a guest has: those of its model or of its source, with its own additions and removals. */
import { sortedSet } from '../canonical.ts';
import type { Facts } from '../facts.ts';
import type { CpuSettings, Launch } from '../launch.ts';
import { onlyInCpuinfo } from './kernel-flags.ts';
import { definedFeatures, hostModel, modelFeatures, tableModel } from './models.ts';
import { canonicalFeature, isFeature } from './names.ts';
import {
  comesFromHypervisor,
  isFromHypervisor,
  isPartialDump,
  offers,
  passedThrough,
  showsFamily,
} from './offer.ts';
import { changeFacilities, groupOf } from './s390x.ts';
import { familyOf, isHostOnly, isUpToKvm, isX86, prerequisitesOf } from './x86.ts';

export interface FeatureNeeds {
  /** Every feature that the guest has. */
  readonly features?: readonly string[];
  /** Those of them that it asked for by name. */
  readonly added?: readonly string[];
  /** Features that it turned off, which a host's word on its model may still name. */
  readonly removed?: readonly string[];
  /** Features that libvirt wants the destination itself to lack. */
  readonly forbidden?: readonly string[];
  /** Features of its model that the source's report could not show, any more than a like destination's can. */
  readonly unseen?: readonly string[];
  /** Features of the source's hardware that its KVM may not have passed on. */
  readonly unconfirmed?: readonly string[];
  /** Who listed the model's features, where it was not the table: the source, or the running guest. */
  readonly listedBy?: 'source' | 'guest';
  /** Neither the source nor the table defines the model, so `features` has only the additions. */
  readonly undefinedModel?: boolean;
}

interface Base {
  readonly derived?: string;
  readonly model?: string;
}

function listed(names: Iterable<string>): string[] | undefined {
  const sorted = sortedSet(names);
  return sorted.length > 0 ? sorted : undefined;
}

function isNeed(arch: string, name: string): boolean {
  return isFeature(arch, name) && !(isX86(arch) && isHostOnly(name));
}

/** An `optional` feature is on if the source has it. So is a forced one: QEMU drops what its host lacks. */
function changesOf(
  arch: string,
  { features = {}, policies = {} }: CpuSettings,
  host: Facts,
): Map<string, boolean> {
  const changes = new Map(Object.entries(features).map(([name, on]) => [canonicalFeature(arch, name), on]));
  for (const [written, policy] of Object.entries(policies)) {
    const name = canonicalFeature(arch, written);
    changes.set(name, policy !== 'forbid' && offers(host, name) !== false);
  }
  return new Map([...changes].filter(([name]) => isNeed(arch, name)));
}

/** Whether turning `removed` off takes this feature away: by its own name, as a part of one, or with it. */
export function isRemoved(arch: string, feature: string, removed: readonly string[] = []): boolean {
  if (removed.length === 0) return false;
  const parents = isX86(arch)
    ? prerequisitesOf(feature)
    : [arch === 's390x' ? groupOf(feature) : /^(sve|sme)./.exec(feature)?.[1]];
  return [feature, ...parents].some((name) => name !== undefined && removed.includes(name));
}

/** What a named x86 model gains with nested virtualisation. QEMU drops the VMX controls that its host lacks. */
function nestedFeatures(
  arch: string,
  model: string,
  changes: ReadonlyMap<string, boolean>,
  host: Facts,
): string[] {
  const defined = definedFeatures(arch, model, host) ?? [];
  const has = (name: string): boolean => changes.get(name) ?? defined.includes(name);
  const isGiven = (name: string): boolean =>
    prerequisitesOf(name).every(has) && !(showsFamily(host, 'vmx') && offers(host, name) === false);
  const controls = tableModel(arch, model)?.vmx.filter(isGiven) ?? [];
  return [
    ...controls,
    ...(changes.get('svm') ? defined.filter((name) => prerequisitesOf(name).includes('svm')) : []),
  ];
}

export function resolveFeatures(
  launch: Launch & { readonly arch: string },
  host: Facts,
  { derived, model }: Base,
): FeatureNeeds {
  const { arch, cpu = {} } = launch;
  const changes = changesOf(arch, cpu, host);
  const turned = (on: boolean): string[] => [...changes.keys()].filter((name) => changes.get(name) === on);
  const removed = turned(false);
  const forbidden = Object.entries(cpu.policies ?? {}).filter(([, policy]) => policy === 'forbid');
  const stated = {
    removed: listed(removed),
    forbidden: listed(forbidden.map(([name]) => canonicalFeature(arch, name))),
  };

  const actual = launch.running?.cpuFeatures?.map((name) => canonicalFeature(arch, name));
  if (actual) {
    // A guest's list has only the properties that an expansion shows.
    const enlightenments = turned(true).filter((name) => familyOf(name) === 'hv');
    const ofCore =
      derived && arch === 'aarch64'
        ? passedThrough(host).filter((name) => onlyInCpuinfo(name) && !isRemoved(arch, name, removed))
        : [];
    return {
      ...stated,
      features: listed([...actual.filter((name) => isNeed(arch, name)), ...enlightenments, ...ofCore]),
      added: listed(actual.filter((name) => changes.get(name))),
      listedBy: 'guest',
    };
  }

  const ofModel = model === undefined ? undefined : modelFeatures(arch, model, host);
  const nested = model !== undefined && isX86(arch) ? nestedFeatures(arch, model, changes, host) : [];
  const least = cpu.match === 'minimum' ? (modelFeatures(arch, cpu.model ?? '', host) ?? []) : [];
  const base = derived
    ? [...passedThrough(host), ...least.filter((name) => !comesFromHypervisor(arch, name))]
    : [...(ofModel ?? []), ...nested];
  const features =
    arch === 's390x'
      ? changeFacilities(base, changes)
      : [...base, ...turned(true)].filter((name) => !isRemoved(arch, name, removed));
  const isUnseen = (name: string): boolean =>
    (familyOf(name) === 'vmx' && !showsFamily(host, 'vmx')) ||
    (isPartialDump(host) && offers(host, name) === undefined);
  return {
    ...stated,
    features: listed(features),
    added: listed(features.filter((name) => changes.get(name))),
    unseen:
      model === undefined
        ? undefined
        : listed(features.filter((name) => !changes.has(name) && isUnseen(name))),
    unconfirmed:
      derived && isPartialDump(host) && !isFromHypervisor(host)
        ? listed(features.filter((name) => !changes.has(name) && isUpToKvm(name)))
        : undefined,
    listedBy: model !== undefined && hostModel(host, model)?.features ? 'source' : undefined,
    undefinedModel: (model !== undefined && !ofModel) || undefined,
  };
}
