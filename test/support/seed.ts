import fc from 'fast-check';

// Seeded, so that a failure repeats. BLOCKFM_TEST_SEED explores other inputs.
fc.configureGlobal({ seed: Number(process.env.BLOCKFM_TEST_SEED ?? 20110417) });
