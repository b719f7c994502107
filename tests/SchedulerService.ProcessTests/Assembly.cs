// These tests start servers, restart the shared PostgreSQL and load the processor, so they take turns.
// Only the classes that name a collection of their own, because they mostly wait, run beside the others.
[assembly: CollectionBehavior(CollectionBehavior.CollectionPerAssembly)]
