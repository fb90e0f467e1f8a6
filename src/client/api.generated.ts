// Made by `npm run openapi` from the routes' schemas.

export interface paths {
    "/v1/vms/{vm}/destinations/{host}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Can this VM migrate to that host?
         * @description Roles: reader, agent, admin.
         */
        get: operations["getVerdict"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/hosts/{source}/destinations/{destination}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Can a guest started on this host migrate to that one?
         * @description The guest has the source's settings, its default machine type and every feature that it offers.
         *
         *     Roles: reader, agent, admin.
         */
        get: operations["getHostPairVerdict"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/vms/{vm}/destinations": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Where can this VM migrate?
         * @description Roles: reader, agent, admin.
         */
        get: operations["getDestinations"];
        put?: never;
        /**
         * To which of these hosts can this VM migrate?
         * @description Roles: reader, agent, admin.
         */
        post: operations["filterDestinations"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/checks": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Get a verdict and store nothing
         * @description Roles: reader, agent, admin.
         */
        post: operations["check"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/checks/destinations": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Find where a VM could migrate, and store nothing
         * @description Roles: reader, agent, admin.
         */
        post: operations["checkDestinations"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/hosts/{host}/reports": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Replace a host's capabilities
         * @description Takes a native report, a QMP capture, the output of `virsh domcapabilities`, `virsh capabilities` or `lscpu`, or /proc/cpuinfo; or several of them as multipart. A format is told by its content.
         *
         *     Roles: agent, admin.
         */
        post: operations["reportHost"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/hosts": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List hosts by name
         * @description Roles: reader, agent, admin.
         */
        get: operations["listHosts"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/hosts/{host}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Get a host and its capabilities
         * @description Roles: reader, agent, admin.
         */
        get: operations["getHost"];
        put?: never;
        post?: never;
        /**
         * Retire a host
         * @description Its history is kept, and a new report brings it back.
         *
         *     Roles: admin.
         */
        delete: operations["retireHost"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/hosts/{host}/qmp": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Look a path up in a host's QMP schema
         * @description Roles: reader, agent, admin.
         */
        get: operations["queryHostQmp"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/hosts/{host}/labels": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        /**
         * Replace a host's admin labels
         * @description Roles: admin.
         */
        put: operations["setHostLabels"];
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        /**
         * Change some of a host's admin labels
         * @description Null removes a label.
         *
         *     Roles: admin.
         */
        patch: operations["editHostLabels"];
        trace?: never;
    };
    "/v1/capabilities": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List every capability key
         * @description Roles: reader, agent, admin.
         */
        get: operations["listCapabilities"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/vms": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List VMs by name
         * @description `host` and `selector` pick VMs by the host that they are on.
         *
         *     Roles: reader, agent, admin.
         */
        get: operations["listVms"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/vms/{vm}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Get a VM and its needs
         * @description Roles: reader, agent, admin.
         */
        get: operations["getVm"];
        /**
         * Register a VM, or record that it moved
         * @description A PUT is a new boot, unless it repeats the stored `bootId` or says `migrated`. Only the needs are stored. The body may also be a raw command line, domain XML or spec, with `?host=`.
         *
         *     Roles: agent, admin.
         */
        put: operations["putVm"];
        post?: never;
        /**
         * Forget a VM
         * @description Roles: agent, admin.
         */
        delete: operations["deleteVm"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/tokens": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List tokens, oldest first, revoked ones too
         * @description Roles: admin.
         */
        get: operations["listTokens"];
        put?: never;
        /**
         * Make a token
         * @description Roles: admin.
         */
        post: operations["createToken"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/tokens/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Revoke a token on every replica
         * @description Roles: admin.
         */
        delete: operations["revokeToken"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/whoami": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Describe the caller's own token
         * @description Roles: reader, agent, admin.
         */
        get: operations["whoami"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/healthz": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Is the process alive? */
        get: operations["getHealth"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/readyz": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Should this replica get requests? */
        get: operations["getReadiness"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
}
export type webhooks = Record<string, never>;
export interface components {
    schemas: {
        /**
         * @example {
         *       "id": "3f9a1c0e7b52d846",
         *       "name": "p9-07",
         *       "role": "agent",
         *       "host": "p9-07"
         *     }
         */
        Caller: {
            id: string;
            name: string;
            role: components["schemas"]["Role"];
            host?: string;
        };
        /**
         * @example {
         *       "candidates": [
         *         "p8-02",
         *         "p9-07"
         *       ]
         *     }
         */
        Candidates: {
            /** @description Names of hosts. One that has never reported is `unknown`. */
            candidates?: string[];
            /** @description Another name for `candidates`. */
            hosts?: string[];
            /**
             * @description Picks hosts by name, label and capability.
             * @example pool=p9
             */
            selector?: string;
            /** @description Turn assumptions and stale reports into `unknown`. */
            strict?: boolean;
            /** @description Answer from this revision or a newer one. */
            revision?: number;
        };
        /**
         * @description Values by capability key.
         * @example {
         *       "arch": "ppc64",
         *       "cpu.model": "POWER9",
         *       "spapr.cap-htm": "off"
         *     }
         */
        Capabilities: {
            [key: string]: components["schemas"]["CapabilityValue"];
        };
        CapabilityValue: string | number | boolean;
        /**
         * @example {
         *       "key": "spapr.cap-htm",
         *       "type": "level",
         *       "levels": [
         *         "off",
         *         "on"
         *       ],
         *       "description": "Hardware transactional memory",
         *       "blocks": true,
         *       "changedBy": [
         *         "build",
         *         "configuration",
         *         "host-state"
         *       ]
         *     }
         */
        CatalogueEntry: {
            /** @description One that ends in `NAME` stands for a family. */
            key: string;
            /** @enum {string} */
            type: "boolean" | "level" | "number" | "version" | "string" | "any";
            /** @description Lowest first. */
            levels?: string[];
            description: string;
            /** @description Whether a difference in it can refuse a migration. */
            blocks: boolean;
            changedBy: ("build" | "configuration" | "host-state")[];
        };
        /**
         * @example {
         *       "vm": {
         *         "host": "p8-01",
         *         "commandLine": "qemu-system-ppc64 -machine pseries-7.2,cap-htm=on -cpu POWER8"
         *       },
         *       "destination": {
         *         "host": "p9-07"
         *       }
         *     }
         */
        Check: {
            vm: components["schemas"]["CheckedVm"];
            /** @description A host, and how QEMU is started there if not with the VM's own settings. */
            destination: string | {
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
                /** @description QEMU's command line, as text or as its words. */
                commandLine?: string | string[];
                /** @description libvirt's domain XML. */
                domainXml?: string;
            };
            /**
             * @description Migration capabilities that both ends must have.
             * @example [
             *       "multifd"
             *     ]
             */
            migrationCapabilities?: string[];
            /** @description Turn assumptions and stale reports into `unknown`. */
            strict?: boolean;
            /** @description Answer from this revision or a newer one. */
            revision?: number;
        };
        /** @description A registered VM by its name, or a host and a definition as in the PUT. */
        CheckedVm: string | {
            /**
             * @description The name of a VM.
             * @example db-1
             */
            name?: string;
            /**
             * @description The name of a host.
             * @example p9-07
             */
            host?: string;
            /** @description QEMU's command line, as text or as its words. */
            commandLine?: string | string[];
            /** @description libvirt's domain XML. */
            domainXml?: string;
            spec?: components["schemas"]["Spec"];
            running?: components["schemas"]["Running"];
            /** @description Tells apart VMs that have one name on different hosts. */
            uuid?: string;
            /** @description Repeating the stored one keeps the needs. */
            bootId?: string;
            /** @description The VM has moved: keep its needs and change only its host. */
            migrated?: boolean;
        };
        /**
         * @description Every host but the VM's own.
         * @example {
         *       "revision": 412,
         *       "compatible": [
         *         "p8-02"
         *       ],
         *       "rejected": [
         *         {
         *           "verdict": "incompatible",
         *           "findings": [
         *             {
         *               "severity": "blocker",
         *               "code": "spapr.level-too-low",
         *               "capability": "spapr.cap-htm",
         *               "required": "on",
         *               "available": "off",
         *               "origin": "explicit",
         *               "message": "db-1 needs cap-htm=on; p9-07 provides off",
         *               "remedy": "Restart db-1 with cap-htm=off, or pick a host that provides it"
         *             }
         *           ],
         *           "hosts": [
         *             "p9-07"
         *           ]
         *         }
         *       ]
         *     }
         */
        Destinations: {
            /** @description The place of a change in the one ordered log. */
            revision: number;
            /**
             * @description The database is out of reach, so changes made through other replicas may be missing.
             * @constant
             */
            possiblyOutOfDate?: true;
            compatible: string[];
            rejected: components["schemas"]["RejectedHosts"][];
        };
        /**
         * @example {
         *       "vm": {
         *         "host": "p8-01",
         *         "commandLine": "qemu-system-ppc64 -machine pseries-7.2,cap-htm=on -cpu POWER8"
         *       }
         *     }
         */
        DestinationsCheck: {
            vm: components["schemas"]["CheckedVm"];
            candidates?: string[];
            /**
             * @description Picks hosts by name, label and capability.
             * @example pool=p9
             */
            selector?: string;
            /** @description Turn assumptions and stale reports into `unknown`. */
            strict?: boolean;
            /** @description Answer from this revision or a newer one. */
            revision?: number;
        };
        /**
         * @example {
         *       "severity": "blocker",
         *       "code": "spapr.level-too-low",
         *       "capability": "spapr.cap-htm",
         *       "required": "on",
         *       "available": "off",
         *       "origin": "explicit",
         *       "message": "db-1 needs cap-htm=on; p9-07 provides off",
         *       "remedy": "Restart db-1 with cap-htm=off, or pick a host that provides it"
         *     }
         */
        Finding: {
            /** @enum {string} */
            severity: "blocker" | "unknown" | "warning";
            /** @description Stable: branch on this, not on the wording. */
            code: string;
            capability: string;
            required: components["schemas"]["CapabilityValue"] | null;
            /** @description Null where the destination does not say. */
            available: components["schemas"]["CapabilityValue"] | null;
            origin?: components["schemas"]["Origin"];
            message: string;
            remedy?: string;
        };
        /**
         * @example {
         *       "status": "ok"
         *     }
         */
        Health: {
            /** @constant */
            status: "ok";
        };
        /**
         * @example {
         *       "name": "p9-07",
         *       "labels": {
         *         "pool": "p9",
         *         "rack": "r4"
         *       },
         *       "adminLabels": {
         *         "rack": "r4"
         *       },
         *       "profile": "5f0c1d7a9be24c3e8a61d0b4f7e29c55",
         *       "lastSeenAt": "2026-12-21T09:00:00.000Z",
         *       "stale": false,
         *       "capabilities": {
         *         "arch": "ppc64",
         *         "cpu.model": "POWER9",
         *         "spapr.cap-htm": "off"
         *       }
         *     }
         */
        Host: {
            name: string;
            /** @description The report's labels and the admin's together; the admin's win. */
            labels: {
                [key: string]: string;
            };
            adminLabels: {
                [key: string]: string;
            };
            /** @description The hash of the capabilities. Like hosts share one. */
            profile: string;
            /** Format: date-time */
            lastSeenAt: string;
            /** @description It has not been heard from for too long. */
            stale: boolean;
            capabilities: components["schemas"]["Capabilities"];
        };
        /**
         * @example {
         *       "labels": {
         *         "pool": "p9",
         *         "rack": "r4"
         *       },
         *       "adminLabels": {
         *         "rack": "r4"
         *       },
         *       "revision": 412
         *     }
         */
        HostLabels: {
            /** @description The report's labels and the admin's together; the admin's win. */
            labels: {
                [key: string]: string;
            };
            adminLabels: {
                [key: string]: string;
            };
            /** @description The place of a change in the one ordered log. */
            revision: number;
        };
        /**
         * @example {
         *       "id": "3f9a1c0e7b52d846",
         *       "name": "p9-07",
         *       "role": "agent",
         *       "host": "p9-07",
         *       "createdAt": "2026-12-21T09:00:00.000Z",
         *       "token": "cm_example",
         *       "revision": 412
         *     }
         */
        IssuedToken: {
            id: string;
            name: string;
            role: components["schemas"]["Role"];
            host?: string;
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            revokedAt?: string;
            /** @description The secret. It is shown only here. */
            token: string;
            /** @description The place of a change in the one ordered log. */
            revision: number;
        };
        /**
         * @description Where a need came from: the VM's own setting, its host's, or a default.
         * @enum {string}
         */
        Origin: "explicit" | "host" | "default";
        /**
         * @example {
         *       "type": "about:blank",
         *       "title": "Bad Request",
         *       "status": 400,
         *       "code": "invalid-field",
         *       "detail": "acelerator: unknown field \"acelerator\"; did you mean \"accelerator\"?",
         *       "errors": [
         *         {
         *           "path": "acelerator",
         *           "message": "unknown field \"acelerator\"; did you mean \"accelerator\"?"
         *         }
         *       ]
         *     }
         */
        Problem: {
            type: string;
            title: string;
            status: number;
            /** @description Stable: branch on this, not on the wording. */
            code: string;
            detail: string;
            /** @description Each bad field, or each place in a file. Empty where the fault has no place. */
            errors: {
                path: string;
                message: string;
            }[];
            /** @description Finds the request in the log. */
            requestId?: string;
        };
        /**
         * @example {
         *       "present": true,
         *       "revision": 412
         *     }
         */
        QmpPresence: {
            /** @description Null where the host reported no schema. */
            present: boolean | null;
            /** @description The place of a change in the one ordered log. */
            revision: number;
            /**
             * @description The database is out of reach, so changes made through other replicas may be missing.
             * @constant
             */
            possiblyOutOfDate?: true;
        };
        /**
         * @example {
         *       "status": "ok",
         *       "revision": 412
         *     }
         */
        Readiness: {
            /** @constant */
            status: "ok";
            /** @description The place of a change in the one ordered log. */
            revision: number;
            /**
             * @description The database is out of reach, so changes made through other replicas may be missing.
             * @constant
             */
            possiblyOutOfDate?: true;
        };
        /**
         * @example {
         *       "name": "db-1",
         *       "host": "p8-01",
         *       "uuid": "0b1e7c52-6f0d-4a53-9a4e-2d7c8e1f3b90",
         *       "needsId": "9d41b7e0c2a85f36e1f04a7b3c6d2e18",
         *       "needs": {
         *         "arch": "ppc64",
         *         "machine.type": "pseries-7.2",
         *         "spapr.cap-htm": "on",
         *         "spapr.cap-ibs": "workaround"
         *       },
         *       "origins": {
         *         "spapr.cap-htm": "explicit",
         *         "spapr.cap-ibs": "default"
         *       },
         *       "revision": 412,
         *       "created": true,
         *       "changed": true
         *     }
         */
        RegisteredVm: {
            name: string;
            /** @description It may since have been retired. */
            host: string;
            uuid?: string;
            bootId?: string;
            /** @description The QEMU that runs it. */
            qemuVersion?: string;
            /** @description The hash of the needs. Like VMs share one. */
            needsId: string;
            needs: components["schemas"]["Capabilities"];
            /** @description Where the accelerator and each spapr level came from. */
            origins: {
                [key: string]: components["schemas"]["Origin"];
            };
            /** @description The place of a change in the one ordered log. */
            revision: number;
            created: boolean;
            changed: boolean;
        };
        /** @description Hosts that have the same findings. */
        RejectedHosts: {
            verdict: components["schemas"]["Result"];
            /** @description Blockers, then unknowns, then warnings. */
            findings: components["schemas"]["Finding"][];
            hosts: string[];
        };
        /**
         * @description Only `arch` is required. An absent list means "not reported"; an empty one means "none".
         * @example {
         *       "arch": "ppc64le",
         *       "accelerator": "kvm",
         *       "labels": {
         *         "pool": "p9"
         *       },
         *       "qemu": {
         *         "version": "7.2.22",
         *         "machines": [
         *           {
         *             "name": "pseries-7.2",
         *             "aliases": [
         *               "pseries"
         *             ],
         *             "default": true
         *           }
         *         ]
         *       },
         *       "spapr": {
         *         "supported": {
         *           "cap-htm": "off",
         *           "cap-ibs": "fixed-ccd",
         *           "cap-hpt-max-page-size": "16M"
         *         }
         *       },
         *       "cpu": {
         *         "vendor": "IBM",
         *         "model": "POWER9"
         *       },
         *       "kernel": {
         *         "release": "6.1.0-28",
         *         "features": [
         *           "mmu-radix",
         *           "mmu-hash",
         *           "xive"
         *         ]
         *       }
         *     }
         */
        Report: {
            arch: string;
            accelerator?: string;
            /** Format: date-time */
            observedAt?: string;
            labels?: {
                [key: string]: string;
            };
            qemu?: {
                version?: string;
                package?: string;
                machines?: {
                    name: string;
                    aliases?: string[];
                    default?: boolean;
                    defaultCpu?: string;
                    /** @description Levels by spapr capability, each as its name, a boolean or a number. */
                    spaprDefaults?: {
                        [key: string]: string | number | boolean;
                    };
                }[];
                /** @description True where `machines` names only some. */
                machinesPartial?: boolean;
                /** @description The answer to `query-qmp-schema`. */
                schema?: unknown[];
                /** @description A list is complete. A map from name to boolean speaks only of what it names. */
                options?: string[] | {
                    [key: string]: boolean;
                };
                optionParameters?: {
                    [key: string]: {
                        name: string;
                        type?: string;
                        help?: string;
                    }[];
                };
                /** @description A list is complete. A map from name to boolean speaks only of what it names. */
                devices?: string[] | {
                    [key: string]: boolean;
                };
                /** @description A list is complete. A map from name to boolean speaks only of what it names. */
                migrationCapabilities?: string[] | {
                    [key: string]: boolean;
                };
                /** @description A list is complete. A map from name to boolean speaks only of what it names. */
                features?: string[] | {
                    [key: string]: boolean;
                };
            };
            spapr?: {
                /** @description Levels by spapr capability, each as its name, a boolean or a number. */
                supported?: {
                    [key: string]: string | number | boolean;
                };
                /** @description Levels by spapr capability, each as its name, a boolean or a number. */
                explicit?: {
                    [key: string]: string | number | boolean;
                };
                /** @description One byte a capability number: the low seven bits are the level, and 0x80 marks it explicit. */
                encoded?: number[];
                /** @description Every capability that this QEMU has. */
                known?: string[];
            };
            cpu?: {
                vendor?: string;
                model?: string;
                /** @description A list is complete. A map from name to boolean speaks only of what it names. */
                features?: string[] | {
                    [key: string]: boolean;
                };
                unavailableFeatures?: string[];
                models?: {
                    [key: string]: {
                        usable?: boolean;
                        unavailable?: string[];
                        features?: string[];
                        aliasOf?: string;
                    };
                };
                physBits?: number;
                tsc?: {
                    frequencyHz?: number;
                    scaling?: boolean;
                };
                microcode?: string;
            };
            kernel?: {
                release?: string;
                /** @description A list is complete. A map from name to boolean speaks only of what it names. */
                features?: string[] | {
                    [key: string]: boolean;
                };
                parameters?: {
                    [key: string]: string;
                };
                pageSizes?: number[];
                mitigations?: {
                    [key: string]: string;
                };
            };
            custom?: {
                [key: string]: string | number | boolean;
            };
        };
        /**
         * @example {
         *       "revision": 412,
         *       "profile": "5f0c1d7a9be24c3e8a61d0b4f7e29c55",
         *       "changed": true
         *     }
         */
        ReportReceipt: {
            /** @description The place of a change in the one ordered log. */
            revision: number;
            /** @description The hash of the capabilities. Like hosts share one. */
            profile: string;
            /** @description The host is new, or has another profile or other labels. */
            changed: boolean;
            /**
             * @description The report was older than the host's newest, and was passed over.
             * @constant
             */
            late?: true;
        };
        /** @enum {string} */
        Result: "compatible" | "incompatible" | "unknown";
        /**
         * @example {
         *       "id": "3f9a1c0e7b52d846",
         *       "name": "p9-07",
         *       "role": "agent",
         *       "host": "p9-07",
         *       "createdAt": "2026-12-21T09:00:00.000Z",
         *       "revokedAt": "2026-12-22T09:00:00.000Z",
         *       "revision": 413
         *     }
         */
        RevokedToken: {
            id: string;
            name: string;
            role: components["schemas"]["Role"];
            host?: string;
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            revokedAt?: string;
            /** @description The place of a change in the one ordered log. */
            revision: number;
        };
        /** @enum {string} */
        Role: "reader" | "agent" | "admin";
        /** @description What the running guest says of itself. It wins over its definition. */
        Running: {
            qemuVersion?: string;
            accelerator?: string;
            machine?: string;
            /** @description Levels by spapr capability, each as its name, a boolean or a number. */
            spapr?: {
                [key: string]: string | number | boolean;
            };
            cpuModel?: string;
            cpuFeatures?: string[];
            physBits?: number;
            tscFrequencyHz?: number;
            compat?: string;
            /** @enum {string} */
            mmu?: "radix" | "hash";
            /** @enum {string} */
            interruptController?: "xics" | "xive";
        };
        /** @description Needs, stated directly. */
        Spec: {
            arch?: string;
            accelerator?: string;
            machine?: string;
            spapr?: {
                /** @description Levels by spapr capability, each as its name, a boolean or a number. */
                supported?: {
                    [key: string]: string | number | boolean;
                };
                /** @description Levels by spapr capability, each as its name, a boolean or a number. */
                explicit?: {
                    [key: string]: string | number | boolean;
                };
                /** @description One byte a capability number: the low seven bits are the level, and 0x80 marks it explicit. */
                encoded?: number[];
                /** @enum {string} */
                icMode?: "xics" | "xive" | "dual";
                vsmt?: number;
            };
            cpu?: {
                vendor?: string;
                /** @description A named model, or `host`, `host-model` or `max`. */
                model?: string;
                /** @description A list of needed features, or a map that adds them to the model or removes them. */
                features?: string[] | {
                    [key: string]: boolean;
                };
                physBits?: number;
                tsc?: {
                    frequencyHz?: number;
                    scaling?: boolean;
                };
                compat?: string;
                migratable?: boolean;
            };
            kernel?: {
                release?: string;
                /** @description A list is complete. A map from name to boolean speaks only of what it names. */
                features?: string[] | {
                    [key: string]: boolean;
                };
            };
            custom?: {
                [key: string]: string | number | boolean;
            };
            qemu?: {
                options?: string[];
                devices?: string[];
                /** @description Paths into the QMP schema. */
                qmp?: string[];
            };
            /** @description In bytes: the pages that back the guest's memory. */
            hugePageSize?: number;
            /** @description Passed-through devices that have no failover. */
            hostDevices?: string[];
        };
        /**
         * @example {
         *       "id": "3f9a1c0e7b52d846",
         *       "name": "p9-07",
         *       "role": "agent",
         *       "host": "p9-07",
         *       "createdAt": "2026-12-21T09:00:00.000Z"
         *     }
         */
        Token: {
            id: string;
            name: string;
            role: components["schemas"]["Role"];
            host?: string;
            /** Format: date-time */
            createdAt: string;
            /** Format: date-time */
            revokedAt?: string;
        };
        /**
         * @example {
         *       "role": "agent",
         *       "host": "p9-07"
         *     }
         */
        TokenRequest: {
            /** @description What history calls it. By default, an agent's host or else the role. */
            name?: string;
            role: components["schemas"]["Role"];
            /**
             * @description The one host that an agent may write.
             * @example p9-07
             */
            host?: string;
        };
        /**
         * @example {
         *       "verdict": "incompatible",
         *       "revision": 412,
         *       "findings": [
         *         {
         *           "severity": "blocker",
         *           "code": "spapr.level-too-low",
         *           "capability": "spapr.cap-htm",
         *           "required": "on",
         *           "available": "off",
         *           "origin": "explicit",
         *           "message": "db-1 needs cap-htm=on; p9-07 provides off",
         *           "remedy": "Restart db-1 with cap-htm=off, or pick a host that provides it"
         *         }
         *       ]
         *     }
         */
        Verdict: {
            verdict: components["schemas"]["Result"];
            /** @description The place of a change in the one ordered log. */
            revision: number;
            /**
             * @description The database is out of reach, so changes made through other replicas may be missing.
             * @constant
             */
            possiblyOutOfDate?: true;
            /** @description Blockers, then unknowns, then warnings. */
            findings: components["schemas"]["Finding"][];
        };
        /**
         * @example {
         *       "name": "db-1",
         *       "host": "p8-01",
         *       "uuid": "0b1e7c52-6f0d-4a53-9a4e-2d7c8e1f3b90",
         *       "needsId": "9d41b7e0c2a85f36e1f04a7b3c6d2e18",
         *       "needs": {
         *         "arch": "ppc64",
         *         "machine.type": "pseries-7.2",
         *         "spapr.cap-htm": "on",
         *         "spapr.cap-ibs": "workaround"
         *       },
         *       "origins": {
         *         "spapr.cap-htm": "explicit",
         *         "spapr.cap-ibs": "default"
         *       }
         *     }
         */
        Vm: {
            name: string;
            /** @description It may since have been retired. */
            host: string;
            uuid?: string;
            bootId?: string;
            /** @description The QEMU that runs it. */
            qemuVersion?: string;
            /** @description The hash of the needs. Like VMs share one. */
            needsId: string;
            needs: components["schemas"]["Capabilities"];
            /** @description Where the accelerator and each spapr level came from. */
            origins: {
                [key: string]: components["schemas"]["Origin"];
            };
        };
        /**
         * @description `host`, with one of `commandLine`, `domainXml` and `spec`.
         * @example {
         *       "host": "p8-01",
         *       "commandLine": "qemu-system-ppc64 -machine pseries-7.2,cap-htm=on -cpu POWER8"
         *     }
         */
        VmRegistration: {
            /**
             * @description The name of a host.
             * @example p9-07
             */
            host?: string;
            /** @description QEMU's command line, as text or as its words. */
            commandLine?: string | string[];
            /** @description libvirt's domain XML. */
            domainXml?: string;
            spec?: components["schemas"]["Spec"];
            running?: components["schemas"]["Running"];
            /** @description Tells apart VMs that have one name on different hosts. */
            uuid?: string;
            /** @description Repeating the stored one keeps the needs. */
            bootId?: string;
            /** @description The VM has moved: keep its needs and change only its host. */
            migrated?: boolean;
        };
        /**
         * @example {
         *       "revision": 412,
         *       "changed": true
         *     }
         */
        Written: {
            /** @description The place of a change in the one ordered log. */
            revision: number;
            changed: boolean;
        };
    };
    responses: {
        /** @description The request is malformed. `errors` gives the path of each bad field. */
        BadRequest: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description The token is missing, unknown or revoked. */
        Unauthorized: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description The token's role does not allow this. */
        Forbidden: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description Something that the request names does not exist. */
        NotFound: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description The request conflicts with what is stored. */
        Conflict: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description The body is too large. */
        PayloadTooLarge: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description The body is compressed. */
        UnsupportedMediaType: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description Too many requests. Wait for `Retry-After` seconds. */
        TooManyRequests: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
        /** @description The service cannot answer now. Wait for `Retry-After` seconds. */
        ServiceUnavailable: {
            headers: {
                [name: string]: unknown;
            };
            content: {
                "application/problem+json": components["schemas"]["Problem"];
            };
        };
    };
    parameters: never;
    requestBodies: never;
    headers: never;
    pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
    getVerdict: {
        parameters: {
            query?: {
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description Migration capabilities that both ends must have. */
                migrationCapabilities?: string[];
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a VM.
                 * @example db-1
                 */
                vm: string;
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Verdict"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    getHostPairVerdict: {
        parameters: {
            query?: {
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description Migration capabilities that both ends must have. */
                migrationCapabilities?: string[];
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a host.
                 * @example p8-01
                 */
                source: string;
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                destination: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Verdict"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    getDestinations: {
        parameters: {
            query?: {
                /** @description Picks hosts by name, label and capability. */
                selector?: string;
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a VM.
                 * @example db-1
                 */
                vm: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Every host but the VM's own. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Destinations"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    filterDestinations: {
        parameters: {
            query?: {
                /** @description Picks hosts by name, label and capability. */
                selector?: string;
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a VM.
                 * @example db-1
                 */
                vm: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["Candidates"];
            };
        };
        responses: {
            /** @description Every host but the VM's own. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Destinations"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    check: {
        parameters: {
            query?: {
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["Check"];
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Verdict"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    checkDestinations: {
        parameters: {
            query?: {
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["DestinationsCheck"];
            };
        };
        responses: {
            /** @description Every host but the VM's own. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Destinations"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    reportHost: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["Report"];
                "application/octet-stream": string;
                "multipart/form-data": {
                    files: string[];
                };
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ReportReceipt"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    listHosts: {
        parameters: {
            query?: {
                /** @description Picks hosts by name, label and capability. */
                selector?: string;
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description The `next` of the page before. */
                cursor?: string;
                /** @description The most items to answer with. */
                limit?: number;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        items: components["schemas"]["Host"][];
                        /** @description The cursor of the next page, or null on the last. */
                        next: string | null;
                    };
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    getHost: {
        parameters: {
            query?: {
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Host"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    retireHost: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Written"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    queryHostQmp: {
        parameters: {
            query: {
                /**
                 * @description A path in libvirt's syntax.
                 * @example blockdev-add/arg-type/+file/drop-cache
                 */
                path: string;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["QmpPresence"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    setHostLabels: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": {
                    labels: {
                        [key: string]: string;
                    };
                };
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["HostLabels"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    editHostLabels: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /**
                 * @description The name of a host.
                 * @example p9-07
                 */
                host: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": {
                    labels: {
                        [key: string]: string | null;
                    };
                };
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["HostLabels"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    listCapabilities: {
        parameters: {
            query?: {
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        items: components["schemas"]["CatalogueEntry"][];
                        /** @description The cursor of the next page, or null on the last. */
                        next: string | null;
                    };
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    listVms: {
        parameters: {
            query?: {
                /** @description The name of a host. */
                host?: string;
                /** @description Picks hosts by name, label and capability. */
                selector?: string;
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description The `next` of the page before. */
                cursor?: string;
                /** @description The most items to answer with. */
                limit?: number;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        items: components["schemas"]["Vm"][];
                        /** @description The cursor of the next page, or null on the last. */
                        next: string | null;
                    };
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    getVm: {
        parameters: {
            query?: {
                /** @description Answer as the fleet stood at this time. */
                asOf?: string;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a VM.
                 * @example db-1
                 */
                vm: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Vm"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    putVm: {
        parameters: {
            query?: {
                /** @description The host, where the body is a raw file. */
                host?: string;
                /** @description Tells apart VMs that have one name on different hosts. */
                uuid?: string;
                /** @description Repeating the stored one keeps the needs. */
                bootId?: string;
                /** @description The VM has moved: keep its needs and change only its host. */
                migrated?: boolean;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a VM.
                 * @example db-1
                 */
                vm: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["VmRegistration"];
                "application/octet-stream": string;
            };
        };
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["RegisteredVm"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    deleteVm: {
        parameters: {
            query?: {
                /** @description Do nothing unless the VM is on this host. */
                host?: string;
            };
            header?: never;
            path: {
                /**
                 * @description The name of a VM.
                 * @example db-1
                 */
                vm: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Written"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    listTokens: {
        parameters: {
            query?: {
                /** @description The `next` of the page before. */
                cursor?: string;
                /** @description The most items to answer with. */
                limit?: number;
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": {
                        items: components["schemas"]["Token"][];
                        /** @description The cursor of the next page, or null on the last. */
                        next: string | null;
                    };
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    createToken: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["TokenRequest"];
            };
        };
        responses: {
            /** @description Created */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["IssuedToken"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    revokeToken: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                /** @example 3f9a1c0e7b52d846 */
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["RevokedToken"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            403: components["responses"]["Forbidden"];
            404: components["responses"]["NotFound"];
            409: components["responses"]["Conflict"];
            413: components["responses"]["PayloadTooLarge"];
            415: components["responses"]["UnsupportedMediaType"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    whoami: {
        parameters: {
            query?: {
                /** @description Turn assumptions and stale reports into `unknown`. */
                strict?: boolean;
                /** @description Answer from this revision or a newer one. */
                revision?: number;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Caller"];
                };
            };
            400: components["responses"]["BadRequest"];
            401: components["responses"]["Unauthorized"];
            404: components["responses"]["NotFound"];
            429: components["responses"]["TooManyRequests"];
            503: components["responses"]["ServiceUnavailable"];
        };
    };
    getHealth: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Health"];
                };
            };
        };
    };
    getReadiness: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description OK */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Readiness"];
                };
            };
            /** @description The database has been out of reach for too long. */
            503: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
}
