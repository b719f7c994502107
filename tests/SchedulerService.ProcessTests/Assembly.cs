// These tests start servers, restart the shared PostgreSQL and load the processor, so they take turns.
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]
