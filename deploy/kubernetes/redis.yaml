apiVersion: v1
kind: Service
metadata:
  name: fedocr-redis
spec:
  clusterIP: None
  selector: { app: fedocr-redis }
  ports: [{ name: redis, port: 6379 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: fedocr-redis
spec:
  serviceName: fedocr-redis
  selector:
    matchLabels: { app: fedocr-redis }
  template:
    metadata:
      labels: { app: fedocr-redis }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 999, fsGroup: 999 }
      containers:
        - name: redis
          image: redis:7
          args: [
            --dir, /data, --appendonly, "yes", --appendfsync, always, --save, "",
            --maxmemory, 1gb, --maxmemory-policy, noeviction, --requirepass, $(REDISCLI_AUTH)]
          # Twice maxmemory, for rewriting the log. A full Redis then refuses writes, and is not killed.
          resources:
            requests: { cpu: 250m, memory: 2Gi }
            limits: { memory: 2Gi }
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: { name: fedocr, key: redis-password }
          readinessProbe:
            exec:
              command: [sh, -c, redis-cli ping | grep -q PONG]
          volumeMounts: [{ name: data, mountPath: /data }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 20Gi }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: fedocr-redis
spec:
  podSelector:
    matchLabels: { app: fedocr-redis }
  ingress:
    - from:
        - podSelector:
            matchLabels: { app: fedocr }
