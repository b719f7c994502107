# In a cluster, list every node: each reports only the cells that it owns.
- targets: ["scheduler:5080"]
# - targets: ["node1:5080", "node2:5080", "node3:5080"]
