# An example for `kube-scheduler --config`. docs/kubevirt.md explains each choice.
apiVersion: kubescheduler.config.k8s.io/v1
kind: KubeSchedulerConfiguration
clientConnection:
  kubeconfig: /etc/kubernetes/scheduler.conf
# An extender sees only the nodes that the scheduler sampled, which may leave out every compatible one.
percentageOfNodesToScore: 100
extenders:
  - urlPrefix: https://canmigrate.example.com:8470/v1/kube
    filterVerb: filter
    # Send names, not whole node objects.
    nodeCacheCapable: true
    # While canmigrate does not answer, a pod waits instead of going unchecked.
    ignorable: false
    # Ask only about pods that run a KVM guest.
    managedResources:
      - name: devices.kubevirt.io/kvm
        ignoredByScheduler: false
    httpTimeout: 5s
    enableHTTPS: true
    tlsConfig:
      # Without caFile the scheduler does not verify the server.
      caFile: /etc/kubernetes/canmigrate/server-ca.pem
      certFile: /etc/kubernetes/canmigrate/scheduler.pem
      keyFile: /etc/kubernetes/canmigrate/scheduler.key
