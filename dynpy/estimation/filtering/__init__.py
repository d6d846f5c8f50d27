"""The Kalman filter and smoother, on plain arrays (Durbin and Koopman 2012)."""
