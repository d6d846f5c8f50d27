"""Dense matrix equations that both kinds of time share: QZ, Sylvester, Lyapunov, and second moments."""
