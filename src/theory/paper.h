/* The closed forms of Lindberg, Graell i Amat and Wymeersch, one function each.
 *
 * N nodes, M measurements, radius R, erasure probability p, L packets to the sink. Every
 * probability is conditioned on at least one packet arriving. */
#ifndef DCS_THEORY_PAPER_H
#define DCS_THEORY_PAPER_H

#include <stddef.h>

/* ε_ref: the mean of ‖An‖ plus λ standard deviations, with ‖An‖ taken as a scaled χ_M. */
double dcs_reference_epsilon(size_t n, size_t m, double noise_variance, double lambda);

/* 1 − p^L, the chance that anything arrives, accurate for p near 1. */
double dcs_any_arrives(double p, size_t packets);

/* Theorem 1: ζ = √(1 − p_H·(1 − SNR)), where p_H is the chance that a given cluster is lost. */
double dcs_clustering_zeta(double p, size_t clusters, double snr);

/* Φ of Theorem 2: (N/L̄)·(N − L̄)/(N − 1), where L̄ is the mean number of packets that arrive. */
double dcs_paper_sampling(size_t n, double p, size_t packets);

/* cos(πR/2N), which the paper's figures put in place of the line's μ₂. */
double dcs_line_rate(size_t n, size_t radius);

/* D = min(2R, N − 1), the paper's slots for one round on the line. */
size_t dcs_line_delay(size_t n, size_t radius);

#endif
